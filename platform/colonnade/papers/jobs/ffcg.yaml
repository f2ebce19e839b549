title: '"FFCG: Effective and Fast Family Column Generation for Solving Large-Scale Linear Program"'
about: >-
  The policy has the paper's features, network and credit. Our copy of the paper lacks its formulas, and
  docs/methods/ffcg.md says how we rebuilt them. Its Greedy-M is our `all`, its MLCG-S our `milp_s`, and its RLMCS-M the
  policy of Yuan, Fang and Song. The paper prices with a general solver, for which CP-SAT stands in.
  An instance then takes minutes, so that table has two of each size unless you raise `count`, and none with n=1000.
  The trained policy stops picking too early. "FFCG, margin" is the same policy with a margin from validation instances.
trainings:
  ffcg:
    keys:
      - experiment=ffcg_paper
      - validation.count=10
    small: [train.steps=512, trainer.batch=256, trainer.environments=2, validation.count=2]
  dqn: dqn
  ppo: ppo
evaluations:
  general_solver:
    instances: rlcg
    count: 2
    keys: [pricer=cpsat]
    small: [count=1, iteration_limit=10]
    methods: &methods
      greedy_s:
      all:
      ffcg: {selector.policy: "trained:ffcg"}
      margin: {selector.policy: "trained:ffcg", selector.margin: 0.3}
  own_pricer:
    instances: ffcg
    count: 10
    small: [count=1, iteration_limit=100]
    methods:
      <<: *methods
      milp_s:
      dqn: {selector.policy: "trained:dqn"}
      ppo: {selector.policy: "trained:ppo"}
tables:
  - title: Table 1
    caption: Cutting stock under the paper's conditions, with a general solver for pricing.
    evaluation: general_solver
    methods: {Greedy-S: greedy_s, Greedy-M: all, FFCG: ffcg, "FFCG, margin": margin}
    baseline: Greedy-S
    measures: [iterations, seconds]
    published:
      Greedy-S: [53.10, 4.19, 147.30, 9.47, 222.20, 16.96]
      Greedy-M: [11.80, 1.34, 35.15, 2.69, 51.13, 5.38]
      FFCG: &three_sizes [11.81, 1.30, 38.57, 2.51, 56.27, 4.50]
      FFCG, margin: *three_sizes
  - title: Table 1 with our pricer
    evaluation: own_pricer
    methods: {Greedy-S: greedy_s, MLCG-S: milp_s, RLCG-S: dqn, Greedy-M: all, RLMCS-M: ppo, FFCG: ffcg, "FFCG, margin": margin}
    baseline: Greedy-S
    measures: [iterations, seconds]
    published:
      Greedy-S: [53.10, 4.19, 147.30, 9.47, 222.20, 16.96, 386.14, 67.34]
      MLCG-S: [43.48, 5.10, 145.74, 21.78, 232.93, 31.93, 295.09, 70.89]
      RLCG-S: [43.21, 3.76, 152.80, 8.77, 237.67, 16.10, 300.86, 46.88]
      Greedy-M: [11.80, 1.34, 35.15, 2.69, 51.13, 5.38, 66.45, 11.51]
      RLMCS-M: [13.87, 1.69, 45.67, 5.59, 71.33, 12.93, 86.50, 17.80]
      FFCG: &ffcg [11.81, 1.30, 38.57, 2.51, 56.27, 4.50, 78.86, 9.65]
      FFCG, margin: *ffcg
  - title: Table 2
    caption: The columns added, with our pricer.
    evaluation: own_pricer
    methods: {Greedy-M: all, RLMCS-M: ppo, FFCG: ffcg, "FFCG, margin": margin}
    baseline: Greedy-M
    measures: [columns]
    published:
      Greedy-M: [117.97, 351.52, 511.33, 664.55]
      RLMCS-M: [69.37, 228.37, 356.67, 432.50]
      FFCG: &columns [77.99, 250.63, 377.40, 462.73]
      FFCG, margin: *columns
