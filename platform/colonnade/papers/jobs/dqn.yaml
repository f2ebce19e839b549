title: Chi et al., "A Deep Reinforcement Learning Framework for Column Generation"
about: >-
  The policy has the paper's features, network and reward, and trains on its whole curriculum of about 400 instances. The
  paper's conditions are those of its code: rows that are equations, an early stop, and a general solver for pricing.
  Our copy of Table 6 lacks two means for n=750, which come from its list of instances.
  `colonnade reproduce dqn_causes` takes the conditions one by one, and docs/methods/dqn.md lists the other differences.
trainings:
  dqn:
    keys:
      - experiment=dqn_paper
      - problem.equations=true
      - early_stop=true
      - ties=random
      - train.steps=26000
      - trainer.anneal=false
      - trainer.batch=128
      - trainer.replay=16
      - trainer.minibatch=32
      - trainer.environments=2
      - validation.count=20
      - validation.times=5
    small: [train.steps=1280, trainer.replay=2, trainer.environments=1, validation.count=2, validation.times=1]
evaluations:
  papers_conditions:
    instances: rlcg
    count: 5
    keys: [pricer=cpsat, problem.equations=true, early_stop=true]
    small: [count=1, iteration_limit=40]
    methods: &methods
      greedy_s:
      dqn: {selector.policy: "trained:dqn"}
      milp_s:
  our_conditions:
    instances: rlcg
    count: 19
    small: [iteration_limit=100]
    methods: *methods
tables:
  - &table_6
    title: Table 6
    caption: Cutting stock under the paper's conditions.
    evaluation: papers_conditions
    methods: {Greedy: greedy_s, RL: dqn, Expert: milp_s}
    baseline: Greedy
    measures: [rounds, seconds, objective]
    published:
      Greedy: [51.2, 6.0, 23.4, 78.0, 22.3, 91.1, 292.8, 640.8, 327.6]
      RL: [41.6, 4.9, 23.5, 64.7, 18.1, 91.5, 227.2, 460.3, 328.6]
      Expert: [42.5, 7.1, 23.4, 69.1, 29.3, 91.2, 251.3, 827.9, 327.2]
  - <<: *table_6
    title: Table 6 under our conditions
    caption: Covering rows, our pricer, and runs to the LP's optimum.
    evaluation: our_conditions
