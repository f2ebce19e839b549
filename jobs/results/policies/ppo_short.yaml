# Our ppo, for a tenth of the shipped policy's steps and without its warm start.
version: 1
command: train
keys:
  - experiment=ppo_csp
  - train.steps=24000
  - trainer.batch=1024
  - trainer.minibatch=128
  - validation.times=1
  - validation.count=5
  - seeds=[0,1,2]
