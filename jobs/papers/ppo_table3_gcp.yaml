# Table 3 of Yuan, Fang and Song: the policies on larger instances than they were trained on.
version: 1
command: evaluate
keys:
  - problem=gcp
  - data=[gcp_75,gcp_100]
  - methods=[greedy_m,diverse_m,ppo,compact_untrained]
  - workers=16
small:
  - count=10
  - workers=2
