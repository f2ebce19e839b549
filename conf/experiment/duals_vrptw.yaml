# @package _global_
# The policy of stabilizer=learned for routing. A set that is named twice gives twice as many instances.
defaults:
  - override /problem: vrptw
  - override /preset: tuned
  - override /trainer: duals

data:
  [
    vrptw_varied_100, vrptw_varied_long, vrptw_varied_loose, cvrp_varied, vrptw_varied_service_100,
    vrptw_varied_short, vrptw_varied_long, cvrp_varied_l, vrptw_varied_service, vrptw_varied_100,
    vrptw_varied_long, vrptw_varied_loose, cvrp_varied, vrptw_varied_short, cvrp_varied_l,
  ]
problem:
  relaxation: ng
time_limit: 1.5
trainer:
  rounds: [0]
  most_rows: 500 # the time and memory of the customers' graph grow with the square
  epochs: 30
  batch: 600
train:
  steps: 3600
validation:
  data: [vrptw_varied_100, vrptw_varied_service_100, cvrp_varied_l]
  count: 12
  times: 1 # the last weights are the best, and timing is too noisy to choose among others
