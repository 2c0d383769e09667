"""Methods that need both mechanics and probability."""
