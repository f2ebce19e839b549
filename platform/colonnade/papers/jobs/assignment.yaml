title: Learned duals on compact models of generalised assignment
about: Every method starts from the duals of the compact LP. The oracle knows the optimal duals. Times need idle cores.
trainings:
  duals_mip:
    keys: [experiment=duals_mip]
    small: [data=mip_easy, validation.data=mip_easy, train.steps=8, validation.count=2]
evaluations:
  lp:
    instances: assignment
    keys: [time_limit=30]
    small: [count=1]
    methods:
      tuned:
      duals: {stabilizer.policy: "trained:duals_mip"}
      oracle_duals:
tables:
  - title: LP
    evaluation: lp
    methods: {tuned: tuned, learned: duals, oracle: oracle_duals}
    baseline: tuned
    rows: groups
    measures: [solved, seconds, geometric_seconds, worst]
