# Makes the shipped policy compact_gcp_lookahead.
version: 1
command: train
keys:
  - experiment=compact_gcp_lookahead
