"""The readers of ground motions: a file for each format."""
