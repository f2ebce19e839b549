"""The policy that ranks the branching candidates of a node: its features, and its network in numpy and in torch."""
