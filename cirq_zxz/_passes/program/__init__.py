"""The program that goes through the passes, its cost, and the ways to combine passes."""
