# FFCG with the paper's credit.
version: 1
command: train
keys:
  - experiment=ffcg_set_reward
  - seeds=[0]
