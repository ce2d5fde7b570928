"""The front door of the core. Neighbours use `solve`, `approximate` and the counts beside them."""
