# @package _global_
# For `colonnade sweep`: the search for preset=tuned on small instances of graph colouring.
defaults:
  - override /problem: gcp
  - override /trainer: none

validation:
  data: [gcp_75, gcp_100, gcp_l, gcp_dense_l]
  count: 4
sweep:
  trials: 16
time_limit: 20
