"""The passes that shorten a program without a search."""
