"""The strategies for states. The staircase also takes isometries of low rank."""
