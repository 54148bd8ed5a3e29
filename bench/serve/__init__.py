"""The server under load, beside nginx."""
