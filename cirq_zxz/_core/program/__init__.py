"""The passes over a whole program. `pipeline.py` has their order, and is what neighbours run."""
