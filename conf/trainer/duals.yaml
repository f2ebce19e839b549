# @package _global_
# Solves train.steps instances once, for all seeds and trials, and then fits a network to their duals.
defaults:
  - override /network: duals
  - override /selector@validation.baselines.greedy_m: null
  - override /selector@validation.baselines.diverse_m: null
  - override /selector@validation.baselines.all: null

trainer:
  _target_: colonnade.training.duals.algorithm.DualsAlgorithm
  rounds: null # a list of the rounds in which it predicts; null: [0] if the box then searches for a centre, else [1]
  row_widths: 0.25 # a row's width follows its predicted error to this power; 0 gives all rows the same
  box: {} # keys of stabilizer=boxstep that differ when the network guides it, such as +trainer.box.width=0.05
  most_rows: null # on a larger master the policy predicts nothing
  epochs: 20 # passes over the instances
  batch: 64 # steps between two checkpoints
  minibatch: 12
  lr: 0.008 # the highest learning rate of the optimiser, Muon; it falls to 0 by train.steps
  weight_decay: 0.1
  lagrangian: 1.0 # the weight of the Lagrangian gap, beside the distance to the stored duals
  softness: 0.7 # of the minimum in that gap, in units of the centre's usual error
  measure: time # by which validation chooses the checkpoint; or work, which is the same on every machine
  prices: # of work
    _target_: colonnade.training.work.WorkPrices
    pricing: 500.0
  solutions: null # an earlier job of this trainer; what it has solved is not solved again

train:
  steps: 300

validation:
  count: 20
  baselines:
    unlearned: ${stabilizer}
