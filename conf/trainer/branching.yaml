# @package _global_
defaults:
  # Add another with +branching@validation.baselines.NAME=NAME
  - /branching@validation.baselines.pseudocost: pseudocost
  - /branching@validation.baselines.strong: strong
  - override /network: none
  - override /selector@validation.baselines.greedy_m: null
  - override /selector@validation.baselines.diverse_m: null
  - override /selector@validation.baselines.all: null

trainer:
  _target_: colonnade.training.branching.algorithm.BranchingAlgorithm
  candidates: 24 # how many of a node's candidates are ranked, in the order of their pseudocosts
  probes: 2 # how many of the network's best the policy then tries
  width: 32 # of the network's layers
  trees: 8 # searched for each update, over all workers
  nodes: 40 # the most nodes of each of these trees
  validation_nodes: 500 # a validation tree with so many nodes counts as unsolved
  lr: 0.003 # Adam's learning rate
  anneal: true # let it fall to 0 by train.steps
  temperature: 0.5 # a candidate's target probability is proportional to its score to the power 1 / temperature
  replay: 32 # samples replayed for each new one
  minibatch: 32
  memory: 10000 # the most samples that are kept
