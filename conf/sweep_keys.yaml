# The defaults of `colonnade sweep`. They stand apart from sweep.yaml so that an experiment can override them.
sweep:
  space: {} # KEY: a list of values, LOW..HIGH, log:LOW..HIGH or int:LOW..HIGH
  search: optuna # grid, random, optuna, or local, which changes one key of the best trial at a time
  trials: null # by default the whole grid, 30 for local, else 10
  minutes: null # no trial starts after so many
  seeds: ["${seed}"] # a trial trains once from each, and its score is their mean
  metric: iterations # or seconds, or nodes for trainer=branching; on the validation instances
  baseline: greedy_m # one of validation.baselines (the first, if they lack this); all scores are divided by its metric when no key is swept
  stopping: asha # or none
  grace: 0.25 # ASHA's first rung, as a share of train.steps
  reduction: 2 # one trial in so many passes a rung, and each rung is so many times further than the last
  model: null # the registered model; by default the experiment's name, else sweep. Other validation data get a suffix
