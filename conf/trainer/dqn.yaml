# @package _global_
defaults:
  - /selector@validation.baselines.greedy_s: greedy_s
  - override /network: scorer
  - override /reward: dqn

trainer:
  _target_: colonnade.training.dqn.algorithm.DqnAlgorithm
  lr: 0.001 # Adam's learning rate
  anneal: true # let it fall to 0 by train.steps
  batch: 512 # new rounds an update, over all workers
  replay: 4 # rounds replayed for each new one
  minibatch: 64 # over all learners
  environments: 32 # on each worker
  gamma: 0.9 # discount
  epsilon: 0.05 # the chance of a random pick
  capacity: 20000 # of the replay buffer, which starts empty after a resume
  improving_only: true # mask the candidates that do not improve the master
  look_ahead: 0.0 # the weight of a second loss, on what each candidate alone would take off the objective
