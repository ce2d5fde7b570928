"""Packs native operations into moments."""
