# @package _global_
# The compact policy for set covering with a wide pool. It sees the estimate of selector=lookahead.
defaults:
  - override /problem: scp
  - override /preset: tuned
  - override /size: large
  - override /trainer: compact

data: scp_l
workers: 0
pool_size: 1100
preset:
  k: 75
train:
  steps: 1500
trainer:
  objective: work
  guess: false
  lookahead: 100
  lr: 0.08
  sigma: 0.35
  instances: 6
  prices:
    pricing: 3000
    written: 1
    read: 1
    pivoted: 0.004
    pivots: 100
validation:
  count: 10
  times: 1
