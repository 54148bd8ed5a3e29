"""The way in: connections, repeats from memory, the table of routes, and the pages."""
