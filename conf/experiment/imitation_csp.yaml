# @package _global_
# A classifier of the MILP expert's picks, for cutting stock.
defaults:
  - override /trainer: imitation

data: [csp_easy, csp_normal]
workers: 0
train:
  steps: 4000
validation:
  count: 25
  times: 3
