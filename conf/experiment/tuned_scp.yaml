# @package _global_
# For `colonnade sweep`: the search for preset=tuned on small instances of set covering.
defaults:
  - override /problem: scp
  - override /trainer: none

validation:
  data: [scp_normal, scp_l]
  count: 14
sweep:
  trials: 20
time_limit: 20
