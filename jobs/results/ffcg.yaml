# FFCG, and the scoring networks with five columns, on the test lists of Chi et al.
version: 1
command: evaluate
keys:
  - data=outputs/results/data/rlcg
  - "+define.ffcg_paper_csp={selector:ffcg,selector.policy:outputs/results/policies/ffcg_paper_csp}"
  - "+define.diverse_7={selector:diverse_m,selector.k:7}"
  - "+define.spread_7={selector:spread_m,selector.k:7}"
  - methods=[greedy_s,diverse_7,spread_7,ffcg_untrained,ffcg_paper_csp,ffcg,diverse_m,spread_m,imitation_untrained,imitation,dqn_m_untrained,dqn_m,all]
