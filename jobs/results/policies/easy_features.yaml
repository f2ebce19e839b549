# easy_paper with our features.
version: 1
command: train
keys:
  - experiment=ppo_paper
  - network.width=32
  - network.global_width=16
  - data=csp_easy
  - train.steps=12000
  - trainer.batch=1024
  - trainer.minibatch=128
  - validation.data=csp_easy
  - validation.count=5
  - validation.times=1
  - features.set=extended
  - seeds=[0]
