# @package _global_
# A first policy of stabilizer=learned, for routing, from a short training.
defaults:
  - override /problem: vrptw
  - override /preset: tuned
  - override /trainer: duals

data: vrptw_loose
problem:
  relaxation: ng
time_limit: 1
trainer:
  batch: 200
train:
  steps: 400
validation:
  count: 10
  times: 1
