# For trainer=ffcg: a candidate earns 1 if it still improves the master after the picks so far, and else -1.
_target_: colonnade.training.ffcg.reward.StillImproving
