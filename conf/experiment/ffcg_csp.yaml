# @package _global_
# FFCG for cutting stock with the credit still_improving, on the sizes of RLCG's curriculum.
defaults:
  - override /trainer: ffcg
  - override /reward: still_improving
  - override /curriculum: rlcg_csp_shuffled

data: csp_normal
workers: 0
train:
  steps: 4000
trainer:
  lr: 0.005
  replay: 6
  gamma: 0.0 # the future is common to all actions, so it cannot change a choice
  improving_only: false
  epsilon: 1 # random picks, so that the weights do not depend on the next three keys
  # These three were chosen on generated validation instances, for at most 0.7 of the columns of selector=all
  # in at most 1.15 of its iterations. The last two prevent stalls on a degenerate master.
  margin: 0.23
  least: 4
  best_first: true
validation:
  count: 10
  times: 1 # the count of iterations alone would favour a checkpoint that takes more columns
