"""imgix's addresses, for the source and for uploads."""
