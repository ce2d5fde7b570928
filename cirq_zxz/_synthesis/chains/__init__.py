"""Fits a few layers of gates to what a longer circuit does on a chain of many wires."""
