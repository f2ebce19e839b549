# As one_column.yaml, with candidates of equal reduced cost in random order.
version: 1
command: evaluate
keys:
  - data=[outputs/results/data/rlcg/items_50,outputs/results/data/rlcg/items_200]
  - ties=random
  - "+define.dqn_paper={selector:dqn,selector.policy:outputs/results/policies/dqn_paper}"
  - methods=[greedy_s,steady_s,dqn_untrained,dqn_paper,dqn]
