_target_: colonnade.selectors.heuristics.Random
k: 1
improving: false # draw only from the candidates that improve the master
