_target_: colonnade.selectors.heuristics.Spread
k: ${preset.k}
