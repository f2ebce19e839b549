# @package _global_
# For `colonnade sweep`: the search for preset=tuned on instances of vehicle routing.
defaults:
  - override /problem: vrptw
  - override /trainer: none

problem:
  relaxation: ng
validation:
  data: [vrptw_100, vrptw_l, vrptw_xl]
  count: 6
sweep:
  trials: 14
  space:
    pool_size: [25, 50, 100, 200]
    selector: [all, diverse_m]
    selector.k: [12, 25, 50]
    elimination.keep: [2.0, 4.0, 8.0]
    stabilizer.search: [0.4, 0.8, 1.6]
    stabilizer.width: [0.03, 0.06, 0.12]
time_limit: 20
