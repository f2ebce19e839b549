# Our ppo on Easy alone: our features, network, reward weights and learning rate.
version: 1
command: train
keys:
  - experiment=ppo_csp
  - data=csp_easy
  - train.steps=12000
  - trainer.batch=1024
  - trainer.minibatch=128
  - validation.data=csp_easy
  - validation.count=5
  - validation.times=1
  - seeds=[0,1,2]
