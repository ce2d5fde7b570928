"""The search for a short circuit: peel it, grow it block by block, prune it, and vary it.

Other folders use `Search` and the four steps, and `signs` to tell whether a search may pay.
"""
