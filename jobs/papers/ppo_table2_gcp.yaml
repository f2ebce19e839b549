# Table 2 of Yuan, Fang and Song: the selectors on graph colouring, with 1000, 200 and 100 instances.
version: 1
command: evaluate
keys:
  - problem=gcp
  - data=[gcp_easy,gcp_normal,gcp_hard]
  - methods=[greedy_s,random_s,milp_s,greedy_m,random_m,diverse_m,milp_m,ppo,compact_untrained]
  - +selector.fill=true # the expert adds 5 columns too
  - workers=16
small:
  - count=5
  - workers=2
