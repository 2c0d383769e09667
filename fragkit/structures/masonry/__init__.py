"""Masonry walls, from finite elements to an oscillator for each mode."""
