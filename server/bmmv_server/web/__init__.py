"""HTTP: connections, access, routes and replies. No other folder knows of it."""
