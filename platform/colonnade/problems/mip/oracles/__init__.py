"""The oracles, each of which finds the best points of one block."""
