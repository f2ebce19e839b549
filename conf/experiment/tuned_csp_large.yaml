# @package _global_
# For `colonnade sweep`: the search for preset=tuned on large instances of cutting stock.
defaults:
  - override /problem: csp
  - override /trainer: none

validation:
  data: [csp_large, csp_l]
  count: 10
sweep:
  trials: 20
time_limit: 20
