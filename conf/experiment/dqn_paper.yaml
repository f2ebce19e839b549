# @package _global_
# RLCG as published: its features, its network and its loss.
# The authors' code stops a run as early_stop=true does. Such a run's value is not the LP's.
defaults:
  - override /trainer: dqn
  - override /network: rlcg
  - override /curriculum: rlcg_csp

data: csp_normal
features:
  set: rlcg
  graph: full
train:
  steps: 50000
