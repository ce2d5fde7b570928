"""The public gates, one readable level of the decomposition, and its optimizer."""
