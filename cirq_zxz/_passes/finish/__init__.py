"""The last passes: they spend what is left of the budget, and order the gates for depth."""
