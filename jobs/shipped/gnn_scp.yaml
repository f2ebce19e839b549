# Makes the shipped policy gnn_scp.
version: 1
command: train
keys:
  - experiment=gnn_scp_lookahead
