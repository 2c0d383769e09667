"""Structures: each is a frozen dataclass over a small compiled step."""
