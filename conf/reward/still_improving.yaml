# For trainer=ffcg: a candidate earns 1 if it still improves the master after the picks so far, and else -1.
# With a margin of m, picking goes on while some candidate still improves with a chance above (1 - m) / 2.
_target_: colonnade.training.ffcg.reward.StillImproving
