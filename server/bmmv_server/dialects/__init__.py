"""The kinds of address. Each only parses one into an image and a recipe."""
