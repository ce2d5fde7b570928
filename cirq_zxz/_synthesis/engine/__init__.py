"""Runs the strategies on a problem, checks their circuits and keeps the cheapest."""
