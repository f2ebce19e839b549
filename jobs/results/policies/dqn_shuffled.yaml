# The control of the curriculum: dqn_paper with the stages mixed.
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
  - curriculum.shuffled=true
  - seeds=[0]
