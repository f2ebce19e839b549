# Five of ten columns on cutting stock, on the files of Yuan, Fang and Song.
version: 1
command: evaluate
keys:
  - data=outputs/results/data/rl4cg
  - "+define.ppo_paper={selector:ppo,selector.policy:outputs/results/policies/ppo_paper}"
  - "+define.ppo_short={selector:ppo,selector.policy:outputs/results/policies/ppo_short}"
  - "+define.compact_short={selector:compact,selector.policy:outputs/results/policies/compact_short}"
  - methods=[greedy_m,random_m,diverse_m,spread_m,ppo_untrained,ppo_paper,ppo_short,ppo,compact_untrained,compact_short,compact,all]
