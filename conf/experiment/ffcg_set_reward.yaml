# @package _global_
# FFCG for cutting stock with its paper's credit, on the sizes of RLCG's curriculum.
defaults:
  - override /trainer: ffcg
  - override /curriculum: rlcg_csp_shuffled

data: csp_normal
workers: 0
train:
  steps: 14000
trainer:
  lr: 0.003
  minibatch: 128
  gamma: 0.0 # the future is common to all actions, so it cannot change a choice
  margin: 0.74 # about the largest that takes a quarter fewer columns than all, on validation instances
  improving_only: false
validation:
  count: 30
  times: 1 # the count of iterations alone would favour a checkpoint that takes more columns
