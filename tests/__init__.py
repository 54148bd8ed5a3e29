"""A package, so that a dependency that installs one named `tests` does not take its place."""
