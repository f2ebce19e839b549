# Five of ten columns on colouring, with the shipped ppo.
version: 1
command: evaluate
keys:
  - problem=gcp
  - data=[gcp_easy,gcp_normal,gcp_hard,gcp_75,gcp_100]
  - count=30
  - methods=[greedy_m,diverse_m,spread_m,ppo_untrained,ppo,compact_untrained,all]
