# @package _global_
# For `colonnade sweep`: the search for preset=tuned on instances of vehicle routing.
defaults:
  - override /problem: vrptw
  - override /trainer: none

validation:
  data: [vrptw_hard, vrptw_100, vrptw_l]
  count: 8
sweep:
  trials: 20
time_limit: 20
