# Makes the shipped policy compact_scp_lookahead.
version: 1
command: train
keys:
  - experiment=compact_scp_lookahead
