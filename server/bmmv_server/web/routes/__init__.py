"""The routes. Each only parses its URL, and hands the rest to the pipeline or the store."""
