# @package _global_
# Learned duals for compact models of generalised assignment. A set that is named twice gives twice as many instances.
defaults:
  - override /problem: mip
  - override /preset: tuned
  - override /trainer: duals

data: [mip_normal, mip_hard, mip_hard]
trainer:
  rounds: [0]
  batch: 300
train:
  steps: 900
validation:
  data: mip_hard
  count: 12
  times: 1
