# FFCG with the paper's credit.
version: 1
command: train
keys:
  - experiment=ffcg_vrptw
  - seeds=[0]
