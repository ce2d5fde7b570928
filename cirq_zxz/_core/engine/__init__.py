"""Chooses between the structured, closed-form and fitted circuits of a matrix."""
