# @package _global_
# For `colonnade sweep`: the search for preset=tuned on small instances of set partitioning.
defaults:
  - override /problem: spp
  - override /trainer: none

validation:
  data: [spp_easy, spp_normal]
  count: 14
sweep:
  trials: 24
time_limit: 20
