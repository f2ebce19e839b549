"""The code that dqn, ffcg and imitation share. They all learn from a replay buffer of rounds."""
