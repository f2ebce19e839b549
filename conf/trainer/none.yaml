# @package _global_
# For `colonnade sweep`: each trial solves the validation instances with its own settings, and nothing is trained.
# Without a sweep.space, it varies the selector, the pool, the stabiliser, the elimination and the start.
defaults:
  - override /network: none
  - override /preset: tuned

trainer: {}
sweep:
  search: local
  metric: seconds
  baseline: unswept # the job's method when no key is swept
