"""A folder, a bucket or a web server, as a place from which files are read by path."""
