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
iteration_limit: 20
time_limit: 3
trainer:
  rounds: [0]
