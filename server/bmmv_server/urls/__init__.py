"""From the text of a URL to a recipe, in three dialects. Nothing here does I/O."""
