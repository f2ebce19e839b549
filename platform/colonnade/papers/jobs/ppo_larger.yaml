title: Yuan, Fang and Song, on larger instances than in training
about: These runs use our pricer, so the network's own time counts for more than in the paper.
trainings: {ppo: ppo, ppo_colouring: ppo_colouring}
evaluations:
  cutting_stock:
    instances: long_rolls
    count: 15
    small: [count=1]
    methods: &methods
      greedy_m:
      random_m:
      milp_m: {selector.fill: true}
      diverse_m:
      ppo: {selector.policy: "trained:ppo"}
  colouring:
    instances: large_graphs
    count: 10
    small: [count=1]
    methods: {<<: *methods, ppo: {selector.policy: "trained:ppo_colouring"}}
tables:
  - &table_3
    title: Table 3, cutting stock
    evaluation: cutting_stock
    methods: {Greedy-M: greedy_m, Random-M: random_m, MILP-M: milp_m, Diverse-M: diverse_m, PPO: ppo}
    baseline: Greedy-M
    measures: [rounds, total_seconds]
    published:
      Greedy-M: [78.80, 143.25, 98.82, 221.75]
      Random-M: [74.96, 136.66, 85.74, 206.81]
      MILP-M: [67.26, 247.00, 81.92, 482.13]
      Diverse-M: [70.44, 130.84, 83.74, 196.92]
      PPO: [66.94, 118.89, 82.04, 183.76]
  - <<: *table_3
    title: Table 3, colouring
    evaluation: colouring
    published:
      Greedy-M: [60.88, 287.52, 83.60, 449.95]
      Random-M: [65.50, 301.77, 87.73, 469.44]
      MILP-M: [53.40, 438.38, 75.22, 788.65]
      Diverse-M: [57.80, 259.46, 83.07, 449.74]
      PPO: [52.96, 246.63, 74.80, 398.37]
