# @package _global_
defaults:
  - override /reward: ppo

trainer:
  _target_: colonnade.training.ppo.algorithm.PpoAlgorithm
  lr: 0.003 # Adam's learning rate
  anneal: true # let it fall to 0 by train.steps
  gamma: 0.9 # discount
  gae_lambda: 0.6 # how far an advantage looks ahead
  clip: 0.2 # PPO's limit on the change of a probability ratio
  entropy: 0.003 # the weight of the entropy bonus
  batch: 1024 # steps an update, over all workers
  minibatch: 128 # over all learners
  epochs: 2
  environments: 32 # on each worker; the batch must hold a step of each
  warm_start: null # a trainer=imitation job with the same problem and features, whose expert the actor clones first
  warm_start_epochs: 4
