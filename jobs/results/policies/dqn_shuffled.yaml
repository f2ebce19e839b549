# The control of the curriculum: dqn_paper with the stages mixed, for three fifths of its steps.
version: 1
command: train
keys:
  - experiment=dqn_paper
  - train.steps=15600
  - trainer.anneal=false
  - trainer.minibatch=32
  - trainer.environments=8
  - validation.count=20
  - validation.times=3
  - curriculum.shuffled=true
  - seeds=[0]
