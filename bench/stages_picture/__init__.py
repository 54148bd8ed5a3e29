"""The picture of the four stages that the README shows."""
