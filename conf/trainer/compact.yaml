# @package _global_
defaults:
  - override /network: none

trainer:
  _target_: colonnade.training.compact.algorithm.CompactAlgorithm
  objective: iterations # or work, at the prices below; with a reward it only chooses the checkpoint
  stops: false # it may take fewer than preset.k columns
  guess: true # it may look at the problem's guess of the duals, whose time counts as selection
  lookahead: 0 # above 0, it also sees the estimate of selector=lookahead, made with so many steps
  start_from: null # a compact policy to go on from: its folder, or the name of a shipped one
  lr: 0.04 # Adam's learning rate
  anneal: true # let it fall to 0 by train.steps
  sigma: 0.2 # the size of the noise on the weights
  instances: 16 # solved for each update, over all workers
  pairs: 2 # of antithetic runs on each instance
  prices: # about microseconds; python -m benchmarks.work fits them
    _target_: colonnade.training.work.WorkPrices
    pricing: 500 # a pricing call and the rest of its round
    written: 1.5 # a coefficient set or cleared
    read: 0.3 # a coefficient of the master, at each solve
    pivoted: 0.01 # the same, at each pivot
    pivots: 25 # a pivot
