# @package _global_
# Learned duals for compact models of generalised assignment. A set that is named twice gives twice as many instances.
defaults:
  - override /problem: mip
  - override /preset: tuned
  - override /trainer: duals

data: [mip_normal, mip_hard, mip_hard]
trainer:
  rounds: [0]
  row_widths: 0
  lagrangian: 2.0
  softness: 0.3
  batch: 600
train:
  steps: 1800
validation:
  data: mip_hard
  count: 12
  times: 1 # the last weights are the best, and timing is too noisy to choose among others
