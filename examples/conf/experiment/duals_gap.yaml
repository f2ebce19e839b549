# @package _global_
defaults:
  - override /problem: gap_duals
  - override /preset: tuned
  - override /trainer: duals

data: [gap_varied, gap_varied, gap_large]
trainer:
  rounds: [0]
  row_widths: 0
train:
  steps: 1350
validation:
  count: 10
  times: 1
