# @package _global_
# For `colonnade sweep`: 14 draws from a 5 × 5 grid around the α and β of FFCG's code.
# Iterations alone would favour taking every column, so trials are ranked on time, as in the paper.
defaults:
  - ffcg_set_reward
  - _self_

workers: 2
sweep:
  search: random
  trials: 14
  metric: seconds
  baseline: all
  stopping: none
  space:
    reward:
      alpha: [100, 300, 1000, 2000, 3000]
      beta: [0.05, 0.1, 0.2, 0.3, 0.5]
