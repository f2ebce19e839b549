# dqn and FFCG on Solomon's series 1, cut to 15 to 30 customers.
version: 1
command: evaluate
keys:
  - problem=vrptw
  - data=outputs/results/data/solomon
  - "+define.ffcg_paper_vrptw={selector:ffcg,selector.policy:outputs/results/policies/ffcg_paper_vrptw}"
  - "+define.diverse_7={selector:diverse_m,selector.k:7}"
  - "+define.spread_7={selector:spread_m,selector.k:7}"
  - methods=[greedy_s,steady_s,dqn_untrained,dqn,diverse_m,spread_m,diverse_7,spread_7,ffcg_untrained,ffcg_paper_vrptw,ffcg,all]
