"""HTTP. Pictures are answered by bare ASGI, for speed, and all else by FastAPI."""
