# easy_ours with a warm start from the expert. Run imitation.yaml first.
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
  - trainer.warm_start=outputs/results/policies/imitation
  - seeds=[0]
