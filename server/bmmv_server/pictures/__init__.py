"""The one road from an image and a recipe to a reply: memory, then disk, then drawing."""
