# FFCG with the paper's credit.
version: 1
command: train
keys:
  - experiment=ffcg_set_reward
  - problem=vrptw
  - curriculum=rlcg_vrptw
  - data=[vrptw_easy,vrptw_normal]
  - train.steps=5000
  - trainer.margin=0.92
  - validation.data=vrptw_normal
  - seeds=[0]
