# Makes the shipped policy gnn_gcp.
version: 1
command: train
keys:
  - experiment=gnn_gcp_lookahead
