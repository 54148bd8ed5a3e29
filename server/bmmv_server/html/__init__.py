"""URLs and HTML for pages. Nothing here may import `bmmv`, which loads NumPy and Pillow."""
