"""Turns what users hand over into checked values, or into errors that say what to do."""
