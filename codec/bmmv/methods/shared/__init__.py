"""What the four papers' methods have in common."""
