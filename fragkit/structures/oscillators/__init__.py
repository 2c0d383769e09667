"""One mass on one spring: a file for each law, over two shared time loops."""
