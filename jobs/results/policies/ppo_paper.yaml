# The reproduction of Yuan, Fang and Song: their features, layers and reward, at width 32.
version: 1
command: train
keys:
  - experiment=ppo_paper
  - network.width=32
  - network.global_width=16
  - trainer.batch=1024
  - trainer.minibatch=128
  - validation.data=[csp_normal,csp_hard]
  - validation.count=30
  - train.steps=72000
  - validation.times=6
  - seeds=[0,1,2]
