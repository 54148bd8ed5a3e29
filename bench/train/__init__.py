"""Fits the trained tables and constants of the codec."""
