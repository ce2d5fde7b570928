"""The front door of the core. Neighbours use `solve`, and `estimated_count` to plan ahead."""
