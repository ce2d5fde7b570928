"""Algorithms that know no caller: networks of gates, routing, fits and T sequences."""
