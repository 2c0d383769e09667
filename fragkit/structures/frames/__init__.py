"""Planar frames of steel fibers or of plastic hinges, over one skeleton."""
