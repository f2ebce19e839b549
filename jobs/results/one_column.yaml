# One column per round on the two smaller test lists of Chi et al.
version: 1
command: evaluate
keys:
  - data=[outputs/results/data/rlcg/items_50,outputs/results/data/rlcg/items_200]
  - "+define.dqn_paper={selector:dqn,selector.policy:outputs/results/policies/dqn_paper}"
  - "+define.dqn_shuffled={selector:dqn,selector.policy:outputs/results/policies/dqn_shuffled}"
  - "+define.dqn_features={selector:dqn,selector.policy:outputs/results/policies/dqn_features}"
  - "+define.greedy_s_early={selector:greedy_s,early_stop:true}"
  - "+define.dqn_early={selector:dqn,early_stop:true}"
  - methods=[greedy_s,steady_s,dqn_untrained,dqn_paper,dqn_shuffled,dqn_features,dqn,greedy_s_early,dqn_early]
