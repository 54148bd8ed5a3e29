"""The bmmv image server and its command line."""
