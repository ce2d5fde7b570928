"""Finds free fermions in a Hamiltonian or in a run of gates, and makes their circuits."""
