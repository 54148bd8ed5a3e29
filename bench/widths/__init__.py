"""Cuts for a width: how they score, and their bytes beside an AVIF made for that width."""
