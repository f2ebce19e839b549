# @package _global_
# For `colonnade sweep`: the search for preset=tuned on large instances of set partitioning.
defaults:
  - override /problem: spp
  - override /trainer: none

validation:
  data: [spp_hard, spp_l]
  count: 10
sweep:
  trials: 18
time_limit: 20
