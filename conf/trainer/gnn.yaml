# @package _global_
defaults:
  - override /network: picker
  - override /reward: work

trainer:
  _target_: colonnade.training.gnn.algorithm.GnnAlgorithm
  start_from: null # a compact policy to go on from: its folder, or the name of a shipped one
  stops: false # it may take fewer than preset.k columns
  guess: true # it may look at the problem's guess of the duals
  lookahead: 0 # above 0, it also sees the estimate of selector=lookahead, made with so many steps
  temperature: 0.5 # of the draws by which it explores
  forecast: 1.0 # the weight of a second loss, on each candidate's reduced cost at the run's final duals
  pretrain_episodes: 0 # before PPO, fit the forecast to so many stored runs of the linear rule
  pretrain_epochs: 5 # passes over those runs
  pretrain_share: 3.0 # the fitted forecast is added to the scores with this factor, which PPO then adjusts
  lr: 0.003 # Adam's learning rate
  anneal: true # let it fall to 0 by train.steps
  gamma: 0.97 # discount
  gae_lambda: 0.6
  clip: 0.2
  entropy: 0.003 # the weight of the entropy bonus
  batch: 256 # the least steps an update, over all workers; episodes are taken whole
  minibatch: 64 # over all learners
  epochs: 3
