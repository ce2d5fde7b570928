"""The search for a short circuit: grow it block by block, prune it, and vary what is left.

Neighbours use `Search` and the three steps, and `signs` to tell whether a search is worth it.
"""
