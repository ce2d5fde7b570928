"""The front door of the core. Neighbours use `solve`, `approximate` and `estimated_count`."""
