# @package _global_
# The compact policy for graph colouring with a large pool of the best candidates, for the least work.
defaults:
  - override /problem: gcp
  - override /preset: fast
  - override /stabilizer: smoothing
  - override /elimination: age
  - override /trainer: compact

data: gcp_75
pool_size: 200
problem: # the start and the pool that it was trained with
  reduce: false
preset:
  k: 40
stabilizer:
  schedule: auto
  weight: 0.5
train:
  steps: 45000
trainer:
  objective: work
  stops: true
  instances: 8
  prices:
    pricing: 1500
validation:
  count: 30
  times: 2
