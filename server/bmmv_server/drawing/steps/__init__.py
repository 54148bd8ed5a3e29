"""One file for each edit, with its options, its limits and its work."""
