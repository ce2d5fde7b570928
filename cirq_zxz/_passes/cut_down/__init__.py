"""The passes that drop what a run from |0...0> does not need."""
