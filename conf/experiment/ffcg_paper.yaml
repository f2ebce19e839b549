# @package _global_
# FFCG as published: its features, network, credit and stopping rule, on about the 400 instances of its curriculum.
defaults:
  - override /trainer: ffcg
  - override /network: rlcg
  - override /curriculum: rlcg_csp

data: csp_normal
features:
  set: rlcg
  graph: full
train:
  steps: 10000
trainer:
  batch: 256
  replay: 8
  environments: 4
validation:
  times: 1 # the count of iterations alone would favour a checkpoint that takes more columns
