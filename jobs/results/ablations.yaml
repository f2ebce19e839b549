# What each change to PPO gives, in short trainings on Easy.
version: 1
command: evaluate
keys:
  - data=outputs/results/data/rl4cg/Easy
  - count=500
  - "+define.easy_paper={selector:ppo,selector.policy:outputs/results/policies/easy_paper}"
  - "+define.easy_no_attention={selector:ppo,selector.policy:outputs/results/policies/easy_no_attention}"
  - "+define.easy_no_globals={selector:ppo,selector.policy:outputs/results/policies/easy_no_globals}"
  - "+define.easy_features={selector:ppo,selector.policy:outputs/results/policies/easy_features}"
  - "+define.easy_ours={selector:ppo,selector.policy:outputs/results/policies/easy_ours}"
  - "+define.easy_warm={selector:ppo,selector.policy:outputs/results/policies/easy_warm}"
  - "+define.easy_reward_paper={selector:ppo,selector.policy:outputs/results/policies/easy_reward_paper}"
  - methods=[greedy_m,diverse_m,spread_m,ppo_untrained,easy_paper,easy_no_attention,easy_no_globals,easy_features,easy_ours,easy_warm,easy_reward_paper]
