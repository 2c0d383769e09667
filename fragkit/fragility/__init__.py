"""Fragility curves, their fits and their uncertainty."""
