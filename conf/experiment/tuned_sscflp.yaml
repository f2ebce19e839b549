# @package _global_
# For `colonnade sweep`: the search for preset=tuned on instances of facility location.
defaults:
  - override /problem: sscflp
  - override /trainer: none

validation:
  data: [sscflp_normal, sscflp_hard, sscflp_l]
  count: 8
sweep:
  trials: 16
time_limit: 20
