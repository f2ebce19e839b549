# @package _global_
# A first policy for cutting stock, from a short training.
defaults:
  - override /reward_weights: quickstart # see reward/tuned

data: csp_normal
workers: 2
train:
  steps: 16000
validation:
  count: 30
  times: 2
