"""The entry points that compile for a target. They check arguments and build results."""
