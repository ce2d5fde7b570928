"""Runs the strategies on a problem. Use `solve`, `approximate`, `prune` and the two counts."""
