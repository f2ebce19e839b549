# @package _global_
# A first policy of stabilizer=learned, for routing without times. Its prediction replaces the search of preset=tuned.
defaults:
  - override /problem: vrptw
  - override /preset: tuned
  - override /trainer: duals

data: cvrp_short
trainer:
  rounds: [0]
  width: 0.4
  box: {search: 0}
  batch: 128
train:
  steps: 256
validation:
  count: 10
  times: 1
