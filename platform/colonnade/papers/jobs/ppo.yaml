title: Yuan, Fang and Song, "A Reinforcement-Learning-Based Multiple-Column Selection Strategy for Column Generation"
about: >-
  The policy has the paper's features, layers and reward, at a width of 32 in place of 128. The authors train for up to
  15 million steps, and test on 1000, 200 and 100 instances: steps=15000000 count=1000 does that. They price with Gurobi,
  for which CP-SAT stands in. docs/methods/ppo.md lists the other differences.
trainings:
  ppo:
    keys:
      - experiment=ppo_paper
      - network.width=32
      - network.global_width=16
      - trainer.batch=1024
      - trainer.minibatch=128
      - train.steps=72000
      - validation.data=[csp_normal,csp_hard]
      - validation.count=30
      - validation.times=6
    small: [train.steps=2048, validation.count=2, validation.times=1]
  dqn: dqn
evaluations:
  general_solver:
    instances: rl4cg
    count: 12
    keys: [pricer=cpsat]
    small: [count=1, iteration_limit=20]
    methods: &methods
      greedy_s:
      random_s:
      dqn: {selector.policy: "trained:dqn"}
      greedy_m:
      random_m:
      milp_m: {selector.fill: true}
      diverse_m:
      ppo: {selector.policy: "trained:ppo"}
  own_pricer:
    instances: rl4cg
    count: 100
    methods: {<<: *methods, spread_m: }
tables:
  - &table_1
    title: Table 1
    caption: Cutting stock under the paper's conditions, with a general solver for pricing.
    evaluation: general_solver
    methods: &labels
      Greedy-S: greedy_s
      Random-S: random_s
      DQN-S: dqn
      Greedy-M: greedy_m
      Random-M: random_m
      MILP-M: milp_m
      Diverse-M: diverse_m
      PPO: ppo
    baseline: Greedy-M
    measures: [rounds, total_seconds]
    published:
      Greedy-S: [37.68, 228.92, 89.20, 186.78, 171.44, 301.07]
      Random-S: [62.63, 374.80, 116.82, 257.04, 205.31, 376.16]
      DQN-S: [35.54, 215.65, 88.95, 178.52, null, null]
      Greedy-M: [12.03, 75.34, 27.01, 62.60, 52.13, 96.42]
      Random-M: [13.97, 84.83, 28.26, 63.78, 51.43, 96.51]
      MILP-M: [10.65, 96.23, 23.46, 81.17, 44.99, 147.19]
      Diverse-M: [11.45, 74.59, 25.03, 59.32, 47.24, 93.60]
      PPO: [10.33, 67.84, 22.85, 55.05, 43.95, 87.95]
  - <<: *table_1
    title: Table 1 with our pricer
    caption: A round is far cheaper here, so the network's own time counts. spread_m is a rule of ours that learns nothing.
    evaluation: own_pricer
    methods: {<<: *labels, spread_m: spread_m}
