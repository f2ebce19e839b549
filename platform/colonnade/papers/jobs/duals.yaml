title: Learned duals on vehicle routing
about: The oracle knows the optimal duals. The proofs use the shipped policy, which is one seed. Times need idle cores.
trainings:
  duals:
    keys: [experiment=duals_vrptw]
    small: [data=vrptw_easy, validation.data=vrptw_easy, train.steps=8, validation.count=2, validation.times=1]
evaluations:
  lp:
    instances: routing
    keys: [problem.relaxation=ng, time_limit=30]
    small: [problem.customers=15]
    methods:
      tuned:
      duals: {stabilizer.policy: "trained:duals"}
      oracle_duals:
  proofs:
    instances: routing_proofs
    keys: [integer=branch, time_limit=30]
    small: [problem.customers=15]
    methods: {tuned: , fast: }
tables:
  - title: LP
    caption: With ng-routes.
    evaluation: lp
    methods: {tuned: tuned, learned: duals, oracle: oracle_duals}
    baseline: tuned
    rows: groups
    measures: [solved, seconds, geometric_seconds, worst]
  - title: Proofs
    evaluation: proofs
    methods: {tuned: tuned, learned: fast}
    baseline: tuned
    measures: [proved, geometric_seconds]
