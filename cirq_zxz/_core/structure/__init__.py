"""Rules that find structure in a bare matrix and reduce it to a plan of cheaper steps."""
