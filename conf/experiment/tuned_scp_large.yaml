# @package _global_
# For `colonnade sweep`: the search for preset=tuned on large instances of set covering.
defaults:
  - override /problem: scp
  - override /trainer: none

validation:
  data: [scp_hard, scp_xl]
  count: 6
sweep:
  trials: 16
time_limit: 20
