"""An adapter for each vendor, with the rules of its machines and of its software."""
