_target_: colonnade.selectors.heuristics.Random
k: ${preset.k}
improving: false # draw only from the candidates that improve the master
