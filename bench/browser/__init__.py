"""Measures what a visitor sees in Chromium."""
