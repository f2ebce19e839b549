title: FFCG on vehicle routing
about: >-
  The paper gives RLCG-S the same ratio to its Greedy-S as Chi et al. do, whose greedy baseline does not sort its routes.
  An improving route drawn from the 100 best stands in for that baseline. "FFCG, margin" is the trained policy with a margin
  from validation instances.
trainings:
  ffcg_routing:
    keys:
      - experiment=ffcg_paper
      - problem=vrptw
      - curriculum=rlcg_vrptw
      - data=vrptw_easy
      - train.steps=3000
      - trainer.batch=128
      - trainer.environments=4
      - validation.count=10
    small: [train.steps=256, validation.count=2]
  dqn_routing: dqn_routing
evaluations:
  own_pricer:
    instances: ffcg_routing
    methods:
      unsorted: {selector: random_s, selector.improving: true, pool_size: 100}
      greedy_s:
      dqn: {selector.policy: "trained:dqn_routing"}
      all:
      ffcg: {selector.policy: "trained:ffcg_routing"}
      margin: {selector.policy: "trained:ffcg_routing", selector.margin: 0.9}
      varied: {selector: all, problem.pool: diverse}
tables:
  - &table_3
    title: Table 3
    caption: Greedy-S is unsorted.
    evaluation: own_pricer
    methods: {Greedy-S: unsorted, RLCG-S: dqn, Greedy-M: all, FFCG: ffcg, "FFCG, margin": margin}
    baseline: Greedy-S
    measures: [iterations, seconds, columns]
    published:
      Greedy-S: [28.50, 2662.07, 28.50]
      RLCG-S: [16.50, 1789.98, 16.50]
      Greedy-M: [4.00, 511.97, 40.00]
      FFCG: &ffcg [4.33, 426.99, 24.33]
      FFCG, margin: *ffcg
  - <<: *table_3
    title: Table 3 with a true greedy rule
    caption: The last row takes ten routes that differ from each other, in place of the ten best.
    methods: {Greedy-S: greedy_s, RLCG-S: dqn, Greedy-M: all, FFCG: ffcg, "FFCG, margin": margin, varied: varied}
