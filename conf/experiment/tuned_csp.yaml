# @package _global_
# For `colonnade sweep`: the search for preset=tuned on small instances of cutting stock.
defaults:
  - override /problem: csp
  - override /trainer: none

validation:
  data: [csp_hard, csp_500]
  count: 24
sweep:
  trials: 30
time_limit: 20
