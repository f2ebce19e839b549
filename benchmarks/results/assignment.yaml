# PYTHONPATH=examples colonnade reproduce benchmarks/results/assignment.yaml --config-dir examples/conf
title: Learned duals on generalised assignment, as a problem of one's own
instances:
  assignment:
    problem: gap_duals
    source: The files of Chu and Beasley, and of Yagiura, Ibaraki and Glover, go into gap/.
    groups:
      gap: {generated: gap_large, files: [gap/*]}
trainings:
  duals:
    keys: [experiment=duals_gap]
    small: [train.steps=8, validation.count=2]
evaluations:
  lp:
    instances: assignment
    keys: [time_limit=30]
    small: [count=1, time_limit=2]
    methods:
      tuned:
      duals: {preset: tuned, stabilizer.policy: "trained:duals"}
      oracle_duals:
tables:
  - title: LP
    evaluation: lp
    methods: {tuned: tuned, learned: duals, oracle: oracle_duals}
    baseline: tuned
    measures: [solved, seconds, geometric_seconds, worst]
