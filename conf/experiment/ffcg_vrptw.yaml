# @package _global_
# FFCG for routing with the credit still_improving.
defaults:
  - ffcg_csp
  - override /problem: vrptw
  - override /curriculum: none
  - _self_

data: vrptw_normal
trainer:
  margin: 0.32
validation:
  data: vrptw_normal
