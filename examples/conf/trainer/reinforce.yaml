# @package _global_
defaults:
  - override /network: scorer

trainer:
  _target_: reinforce.Reinforce
  lr: 0.01
  episodes: 8
