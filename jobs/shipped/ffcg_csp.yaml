# Makes the shipped policy ffcg_csp.
version: 1
command: train
keys:
  - experiment=ffcg_csp
  - workers=0
  - reward=still_improving
  - train.steps=4000
  - trainer.lr=0.005
  - trainer.minibatch=64
  - trainer.replay=6
  - trainer.epsilon=1 # random picks, so that the weights do not depend on the next three keys
  - trainer.margin=0.23 # this key and the next two were chosen on generated validation instances
  - trainer.least=4
  - trainer.best_first=true
  - validation.count=10
