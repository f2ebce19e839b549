# @package _global_
# The graph network for graph colouring with a wide pool. It starts from the compact policy.
defaults:
  - override /problem: gcp
  - override /preset: tuned
  - override /trainer: gnn
  - override /reward_weights: gcp # see reward/tuned

data: gcp_m
datasets:
  gcp_m: # smaller than gcp_l, so that a few minutes see more runs
    problem: gcp
    count: 30
    parameters: {nodes: 70, sparsest: 0.1, densest: 0.2}
workers: 0
pool_size: 120
problem:
  wide_above: null
preset:
  k: 25
train:
  steps: 12000
trainer:
  start_from: compact_gcp_wide
  stops: true
  guess: true
validation:
  count: 20
  times: 3
