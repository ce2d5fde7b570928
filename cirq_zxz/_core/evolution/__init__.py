"""Hamiltonians and their exact evolution. Users' pickles name these modules, so they stay here."""
