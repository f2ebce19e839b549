defaults:
  - app
  - cluster
  - method
  - _self_
  - override preset: tuned

data: ${hydra:runtime.choices.problem}_normal
count: null # at most this many instances of each entry of data
minutes: 10 # of wall time, for all stages together
seeds: [0, 1, 2] # of the trainings
workers: 2
resume: false
