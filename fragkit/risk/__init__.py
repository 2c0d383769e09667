"""Hazard curves, their convolution with fragility, and loss."""
