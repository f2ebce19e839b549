# @package _global_
# Graph colouring at the three sizes of Yuan, Fang and Song. The shipped policy was trained with workers=0.
defaults:
  - override /problem: gcp

data: [gcp_easy, gcp_normal, gcp_hard]
train:
  steps: 80000
validation:
  data: [gcp_normal, gcp_hard]
  count: 50
  times: 3
