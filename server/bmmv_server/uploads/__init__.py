"""The routes that put images in, describe them, list them and take them out."""
