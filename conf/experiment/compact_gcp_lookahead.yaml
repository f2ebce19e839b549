# @package _global_
# The compact policy for graph colouring with a wide pool. It sees the estimate of selector=lookahead.
defaults:
  - override /problem: gcp
  - override /preset: tuned
  - override /trainer: compact

data: gcp_m
datasets:
  gcp_m: # smaller than gcp_l, so that a few minutes see more runs
    problem: gcp
    count: 30
    parameters: {nodes: 72, sparsest: 0.1, densest: 0.18}
workers: 0
pool_size: 420
preset:
  k: 28
train:
  steps: 9000
trainer:
  objective: work
  guess: true
  lookahead: 100
  lr: 0.08
  sigma: 0.35
  instances: 6
  prices:
    pricing: 6000
    written: 1.5
    read: 0.5
    pivoted: 0.02
    pivots: 40
validation:
  count: 10
  times: 1
