"""One cache in memory and one on disk, for originals, encoded files and pictures alike.

Each entry belongs to a group, such as the image that it was made from, which can go as a whole.
"""
