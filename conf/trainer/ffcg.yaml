# @package _global_
defaults:
  - override /network: scorer
  - override /reward: ffcg

trainer:
  _target_: colonnade.training.ffcg.algorithm.FfcgAlgorithm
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
  margin: 0.0 # go on picking while a column's Q is within this many beta of STOP's
  least: 1 # the trained policy makes this many picks before it may stop
  best_first: false # its first pick is the pool's best candidate
