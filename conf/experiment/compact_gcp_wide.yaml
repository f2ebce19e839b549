# @package _global_
# The compact policy for graph colouring with a wide pool, for the least work.
defaults:
  - override /problem: gcp
  - override /preset: tuned
  - override /trainer: compact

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
  steps: 24000
trainer:
  start_from: compact_gcp_fast
  objective: work
  stops: true
  guess: true
  lr: 0.05
  sigma: 0.25
  instances: 8
  prices:
    pricing: 3000
    written: 1.5
    read: 0.5
    pivoted: 0.02
    pivots: 40
validation:
  count: 20
  times: 2
