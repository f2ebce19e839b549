# The same policies on longer rolls than any that they were trained on.
version: 1
command: evaluate
keys:
  - data=[csp_500,csp_1000]
  - count=20
  - "+define.ppo_paper={selector:ppo,selector.policy:outputs/results/policies/ppo_paper}"
  - "+define.ppo_short={selector:ppo,selector.policy:outputs/results/policies/ppo_short}"
  - "+define.compact_short={selector:compact,selector.policy:outputs/results/policies/compact_short}"
  - methods=[greedy_m,diverse_m,spread_m,ppo_untrained,ppo_paper,ppo_short,compact_untrained,compact_short,all]
