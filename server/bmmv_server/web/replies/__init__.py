"""The way out: ranges, ETags, negotiation, errors, and sending within the memory budget."""
