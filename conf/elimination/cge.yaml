_target_: colonnade.cg.elimination.cge.GenerationAndElimination
algorithm: 2 # 2: Ihara's generation and elimination; 1: the conventional method it is compared with
nonnegative: false # keep the duals of algorithm 1 at or above 0
ends: false # end at the paper's stopping point, short of the LP's optimum
