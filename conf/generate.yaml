defaults:
  - app
  - problem: csp
  - _self_

data: ${hydra:runtime.choices.problem}_normal
count: null
split: test
seed: 0
