# @package _global_
# The compact policy for cutting stock with a large pool of the best candidates, for the least work.
# compact_csp_wide continues from it.
defaults:
  - override /problem: csp
  - override /preset: fast
  - override /stabilizer: smoothing
  - override /elimination: age
  - override /trainer: compact

data: csp_1000
pool_size: 100
problem: # the start and the pool that it was trained with
  pool: best
  exchanges: false
preset:
  k: 30
stabilizer:
  schedule: auto
  weight: 0.5
train:
  steps: 90000
trainer:
  objective: work
  stops: true
  instances: 8
  prices:
    pricing: 600
validation:
  count: 30
  times: 2
