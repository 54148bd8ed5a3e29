"""What drawing costs and gives: renditions, previews and tiles, beside their peers."""
