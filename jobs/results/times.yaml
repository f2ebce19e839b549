# Seconds on the Hard files of Yuan, Fang and Song. It needs an idle core.
version: 1
command: evaluate
keys:
  - data=outputs/results/data/rl4cg/Hard
  - count=50
  - "+define.ppo_paper={selector:ppo,selector.policy:outputs/results/policies/ppo_paper}"
  - "+define.milp_m={selector:milp_m,selector.fill:true}"
  - "+define.diverse_wide={selector:diverse_m,pool_size:50,selector.k:15}"
  - "+define.spread_wide={selector:spread_m,pool_size:50,selector.k:15}"
  - "+define.compact_wide={selector:compact,pool_size:50,selector.k:15}"
  - "+define.all_wide={selector:all,pool_size:50}"
  - methods=[greedy_m,diverse_m,spread_m,milp_m,ppo_untrained,ppo_paper,ppo,compact_untrained,compact,diverse_wide,spread_wide,compact_wide_untrained,compact_wide,all_wide,greedy_s,steady_s,dqn_untrained,dqn,all]
