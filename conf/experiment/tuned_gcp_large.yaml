# @package _global_
# For `colonnade sweep`: the search for preset=tuned on large instances of graph colouring.
defaults:
  - override /problem: gcp
  - override /trainer: none

validation:
  data: gcp_dense_xl
  count: 10
sweep:
  trials: 6
  space:
    pool_size: [600, 1200, 2400]
    selector.k: [25, 50, 100]
    stabilizer.schedule: [doubling, auto]
    elimination.keep: [2.0, 3.0]
time_limit: 20
