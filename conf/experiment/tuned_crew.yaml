# @package _global_
# For `colonnade sweep`: the search for preset=tuned on instances of crew scheduling.
defaults:
  - override /problem: crew
  - override /trainer: none

validation:
  data: [crew_hard, crew_l]
  count: 10
sweep:
  trials: 12
time_limit: 20
