# PYTHONPATH=. colonnade reproduce benchmarks/results/branching.yaml
title: Learned branching, beside the one feature that explains most of it
instances:
  trees:
    problem: spp
    source: They are the set spp_tree_l.
    groups:
      spp_tree_l: {generated: spp_tree_l, count: 5}
evaluations:
  proofs:
    instances: trees
    keys: [preset=tuned, integer=branch, time_limit=60]
    small: [count=1, time_limit=2]
    methods:
      pseudocost:
      learned:
      stiffness: {branching: pseudocost, branching._target_: benchmarks.results.stiffness.Stiffness}
tables:
  - title: Proofs
    evaluation: proofs
    methods: [pseudocost, learned, stiffness]
    baseline: pseudocost
    measures: [proved, nodes, seconds]
