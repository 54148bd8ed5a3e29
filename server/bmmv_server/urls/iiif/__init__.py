"""IIIF Image API 3, level 2: a parser and `info.json`."""
