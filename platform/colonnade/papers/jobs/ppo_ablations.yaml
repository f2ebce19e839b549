title: Yuan, Fang and Song, without parts of the network
about: >-
  Variant 1 lacks the attention between candidates, and Variant 2 the global features. DQN-M takes the five candidates
  of highest Q. These runs use our pricer, so the network's own time counts for more than in the paper.
trainings:
  ppo: ppo
  dqn: dqn
  no_attention: {like: ppo, keys: [network.attention=false]}
  no_globals: {like: ppo, keys: [network.global_features=false]}
evaluations:
  own_pricer:
    instances: rl4cg
    count: 100
    methods:
      greedy_m:
      random_m:
      diverse_m:
      dqn_m: {selector.policy: "trained:dqn"}
      no_attention: {selector.policy: "trained:no_attention"}
      no_globals: {selector.policy: "trained:no_globals"}
      ppo: {selector.policy: "trained:ppo"}
tables:
  - title: Table 4
    evaluation: own_pricer
    methods:
      Greedy-M: greedy_m
      Random-M: random_m
      Diverse-M: diverse_m
      DQN-M: dqn_m
      Variant 1: no_attention
      Variant 2: no_globals
      Complete model: ppo
    baseline: Greedy-M
    measures: [rounds, total_seconds]
    published:
      Greedy-M: [12.03, 75.34, 27.01, 62.60, 52.13, 96.42]
      Random-M: [13.97, 84.83, 28.26, 63.78, 51.43, 96.51]
      Diverse-M: [11.45, 74.59, 25.03, 59.32, 47.24, 93.60]
      DQN-M: [11.50, 74.71, 25.94, 60.36, 48.59, 94.51]
      Variant 1: [10.91, 71.48, 24.38, 58.40, 45.75, 92.16]
      Variant 2: [10.40, 68.21, 23.03, 56.87, 44.92, 89.30]
      Complete model: [10.33, 67.84, 22.85, 55.05, 43.95, 87.95]
