# The reproduction of Chi et al.: their features, network, reward and curriculum, for about their 400 instances.
version: 1
command: train
keys:
  - experiment=dqn_paper
  - train.steps=26000
  - trainer.anneal=false
  - trainer.minibatch=32
  - trainer.environments=8
  - validation.count=20
  - validation.times=5
  - seeds=[0,1,2]
