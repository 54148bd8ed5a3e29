"""Runs every method and the common formats on one picture, and shows how they did."""
