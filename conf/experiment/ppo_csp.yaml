# @package _global_
# Cutting stock at the three sizes of Yuan, Fang and Song. The shipped policy also had a warm start:
#   colonnade train experiment=imitation_csp out=expert
#   colonnade train experiment=ppo_csp workers=0 trainer.warm_start=expert
defaults:
  - override /reward_weights: csp # see reward/tuned

data: [csp_easy, csp_normal, csp_hard]
train:
  steps: 260000
trainer:
  lr: 0.002
  gae_lambda: 0.8
  entropy: 0.01
  batch: 2048
  minibatch: 256
validation:
  data: [csp_normal, csp_hard]
  count: 60
  times: 4
