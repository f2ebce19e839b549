title: Yuan, Fang and Song, on graph colouring
about: The policy is that of `colonnade reproduce ppo`, trained on the three sizes of graphs.
trainings:
  ppo_colouring:
    keys:
      - experiment=ppo_paper
      - problem=gcp
      - data=[gcp_easy,gcp_normal,gcp_hard]
      - network.width=32
      - network.global_width=16
      - trainer.batch=1024
      - trainer.minibatch=128
      - train.steps=36000
      - validation.data=[gcp_normal,gcp_hard]
      - validation.count=30
      - validation.times=4
    small: [train.steps=1024, validation.count=2, validation.times=1]
evaluations:
  general_solver:
    instances: graphs
    count: 10
    keys: [pricer=cpsat]
    small: [count=1]
    methods: &methods
      greedy_m:
      random_m:
      milp_m: {selector.fill: true}
      diverse_m:
      ppo: {selector.policy: "trained:ppo_colouring"}
  own_pricer: {instances: graphs, count: 50, methods: *methods}
tables:
  - &table_2
    title: Table 2
    caption: Graph colouring under the paper's conditions, with a general solver for pricing.
    evaluation: general_solver
    methods: {Greedy-M: greedy_m, Random-M: random_m, MILP-M: milp_m, Diverse-M: diverse_m, PPO: ppo}
    baseline: Greedy-M
    measures: [rounds, total_seconds]
    published:
      Greedy-M: [18.30, 75.16, 29.00, 99.54, 39.04, 123.23]
      Random-M: [19.04, 78.81, 30.91, 104.79, 41.01, 125.26]
      MILP-M: [17.07, 93.78, 25.86, 128.71, 34.19, 188.44]
      Diverse-M: [18.07, 74.36, 28.17, 96.14, 37.78, 119.90]
      PPO: [15.19, 62.06, 24.93, 87.31, 34.11, 111.56]
  - {<<: *table_2, title: Table 2 with our pricer, caption: "", evaluation: own_pricer}
