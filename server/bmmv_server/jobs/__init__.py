"""Work that is too slow or too risky for the process that answers requests."""
