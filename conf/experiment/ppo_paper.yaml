# @package _global_
# The features, network, reward and learning rate of Yuan, Fang and Song, at the length of their code's runs.
# This is a job for a cluster with a GPU.
defaults:
  - override /reward_weights: yuan_fang_song # see reward/tuned
  - override /network: paper

data: [csp_easy, csp_normal, csp_hard]
features:
  set: paper
  graph: full
trainer:
  lr: 0.001
  anneal: false
  gamma: 0.9
  clip: 0.2
  batch: 4096
  minibatch: 256
train:
  steps: 15000000
validation:
  count: 100
  times: 50
