"""Tables of results: finding their columns, and fitting what they hold."""
