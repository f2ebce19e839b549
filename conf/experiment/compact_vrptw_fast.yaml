# @package _global_
# The compact policy for routing with a large pool of the best candidates, for the least work.
defaults:
  - override /problem: vrptw
  - override /preset: fast
  - override /stabilizer: none
  - override /elimination: age
  - override /trainer: compact

data: vrptw_normal
pool_size: 50
problem: # the pricing that it was trained with
  pool: best
  warm_start: false
preset:
  k: 20
train:
  steps: 9000
trainer:
  objective: work
  stops: true
  guess: false # the guess is a local search
  pairs: 1
  instances: 8
  prices:
    pricing: 3000
validation:
  count: 15
  times: 2
