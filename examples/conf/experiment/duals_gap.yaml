# @package _global_
defaults:
  - override /problem: gap_duals
  - override /preset: tuned
  - override /trainer: duals

data: gap_varied
trainer:
  rounds: [0]
train:
  steps: 1000
validation:
  times: 1
