"""What every route asks first: who sent a request, and which options it gives."""
