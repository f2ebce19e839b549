# @package _global_
# The graph network for graph colouring with a wide pool.
# The shipped policy began from a trained linear rule, which was no better than the first weights used here.
defaults:
  - override /problem: gcp
  - override /preset: tuned
  - override /trainer: gnn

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
  steps: 2000
network:
  graph_layers: 2
  standardise: true
trainer:
  guess: true
  lookahead: 100
  pretrain_episodes: 50
  lr: 0.001
  epochs: 1
  minibatch: 16
  batch: 128
reward:
  prices:
    pricing: 6000
    written: 1.5
    read: 0.5
    pivoted: 0.02
    pivots: 40
validation:
  count: 10
  times: 1
