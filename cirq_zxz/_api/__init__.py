"""The two entry points that compile for a target, with their options and results."""
