"""GIF, WebP, PNG and AVIF files that move."""
