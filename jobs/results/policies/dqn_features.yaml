# Our dqn without its look-ahead loss.
version: 1
command: train
keys:
  - experiment=dqn_csp
  - trainer.look_ahead=0
  - seeds=[0]
