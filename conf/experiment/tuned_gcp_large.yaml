# @package _global_
# For `colonnade sweep`: the search for preset=tuned on large instances of graph colouring.
defaults:
  - override /problem: gcp
  - override /trainer: none

validation:
  data: gcp_dense_xl
  count: 10
sweep:
  trials: 8
time_limit: 20
