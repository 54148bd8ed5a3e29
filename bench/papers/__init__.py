"""Measures each claim of the four papers beside what their methods do here."""
