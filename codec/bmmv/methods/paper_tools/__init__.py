"""The transforms, coders and budgets from which the four papers' methods are built."""
