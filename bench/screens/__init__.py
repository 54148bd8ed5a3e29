"""Screenshots, charts, maps and logos: a generator of them, and how bmmv does on them."""
