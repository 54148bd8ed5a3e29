"""Picture quality for the bytes, beside other formats."""
