# The duals of examples/assignment_duals.py, from three seeds.
version: 1
command: train
keys:
  - experiment=duals_gap
  - seeds=[0,1,2]
