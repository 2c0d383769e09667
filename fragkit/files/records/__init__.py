"""The readers of ground motions."""
