# @package _global_
# The graph network for set covering with a wide pool. It starts from compact_scp_lookahead.
defaults:
  - override /problem: scp
  - override /preset: tuned
  - override /size: large
  - override /trainer: gnn

data: scp_l
workers: 0
pool_size: 1100
preset:
  k: 75
train:
  steps: 400
network:
  graph_layers: 2
  standardise: true
trainer:
  start_from: compact_scp_lookahead
  guess: false
  lookahead: 100
  pretrain_episodes: 40
  lr: 0.001
  epochs: 1
  minibatch: 16
  batch: 128
reward:
  prices:
    pricing: 3000
    written: 1
    read: 1
    pivoted: 0.004
    pivots: 100
validation:
  count: 10
  times: 1
