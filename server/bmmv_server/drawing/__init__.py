"""From a recipe and local files to a picture: load, edit, encode."""
