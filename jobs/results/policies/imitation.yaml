# The expert's decisions for the warm start of easy_warm.
version: 1
command: train
keys:
  - experiment=imitation_csp
  - data=csp_easy
  - train.steps=2000
  - trainer.replay=1
  - validation.times=1
  - validation.count=5
