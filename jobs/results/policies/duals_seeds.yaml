# The training of the shipped policy for duals, from three seeds.
version: 1
command: train
keys:
  - experiment=duals_vrptw
  - seeds=[0,1,2]
