# Our compact, for 120,000 of the shipped policy's 900,000 steps.
version: 1
command: train
keys:
  - experiment=compact_csp
  - train.steps=120000
  - validation.times=1
  - validation.count=5
  - seeds=[0,1,2]
