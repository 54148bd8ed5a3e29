"""A Django app with the template tags of `Images`."""
