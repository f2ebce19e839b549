title: Chi et al., on vehicle routing
about: >-
  The greedy baseline in the authors' routing code takes the first of its routes without sorting them. An improving route
  drawn from the 100 best stands in for that. Their code also ignores service times and allows cycles, which ours does not.
trainings:
  dqn_routing:
    keys:
      - experiment=dqn_paper
      - problem=vrptw
      - curriculum=rlcg_vrptw
      - "+datasets.few_customers={problem:vrptw,parameters:{customers:[5,6,7,8]}}"
      - data=few_customers
      - train.steps=3000
      - trainer.anneal=false
      - trainer.batch=64
      - trainer.replay=16
      - trainer.minibatch=32
      - trainer.environments=2
      - validation.count=30
      - validation.times=3
    small: [train.steps=256, validation.count=2, validation.times=1]
evaluations:
  own_pricer:
    instances: rlcg_routing
    methods:
      unsorted: {selector: random_s, selector.improving: true, pool_size: 100}
      greedy_s:
      dqn: {selector.policy: "trained:dqn_routing"}
tables:
  - &table_7
    title: Table 7
    caption: Greedy is unsorted, as in the paper's code. The last row takes the best route, and learns nothing.
    evaluation: own_pricer
    methods: {Greedy: unsorted, RL: dqn, greedy_s: greedy_s}
    baseline: Greedy
    measures: [rounds, seconds]
    published:
      Greedy: [18.8, 291.1, 128.1, 3268.2]
      RL: [9.5, 179.9, 75.6, 1832.8]
  - <<: *table_7
    title: Table 7 with a true greedy rule
    caption: ""
    methods: {Greedy: greedy_s, RL: dqn}
