_target_: colonnade.selectors.heuristics.Steady
k: 1
