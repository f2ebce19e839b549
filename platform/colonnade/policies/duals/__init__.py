"""The policy that predicts the optimal duals: its inputs, and its network in torch and compiled."""
