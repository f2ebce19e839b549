title: Ihara, "A Unified Column Generation and Elimination Method for Solving Large-Scale Set Partitioning Problems"
about: >-
  Each algorithm ends at the paper's stopping point, and CP-SAT then finds the best plan among its columns. A plan is exact
  if it is optimal, and "excess" is the share by which it costs more. The paper counts the exact plans of ten. It does
  not give its feed or its rules for layovers. Its compression ratios are not measured here.
evaluations:
  unit_costs:
    instances: bus_routes
    keys: [problem.duties=enumerated, problem.costs=unit, time_limit=10]
    small: &small [count=1, time_limit=2]
    methods: &methods
      start: {iteration_limit: 0, integer: restricted}
      conventional: &conventional
        {selector: greedy_s, elimination: cge, elimination.algorithm: 1, elimination.ends: true, integer: restricted}
      nonnegative: {<<: *conventional, elimination.nonnegative: true}
      cge: {<<: *conventional, elimination.algorithm: 2}
      optimum: {preset: tuned, integer: exact}
  random_costs:
    instances: bus_routes
    keys: [problem.duties=enumerated, problem.costs=random, time_limit=10]
    small: *small
    methods: *methods
tables:
  - &table_1
    title: Table 1
    caption: All duties cost 1.
    evaluation: unit_costs
    rows: groups
    groups: [2 routes, 3 routes, 4 routes, 5 routes, 6 routes, 7 routes, 8 routes, 9 routes, 10 routes, 11 routes, overall]
    methods: {Conventional: conventional, Proposed: cge}
    measures: [exact, excess]
    published:
      Conventional: [20, 0.18, 10, 0.15, 0, 0.22, 0, 0.21, 0, 0.2, 0, 0.18, 0, 0.17, 0, 0.19, 0, 0.16, 0, 0.16, 3, 0.182]
      Proposed: [100, 0, 100, 0, 100, 0, 100, 0, 90, 0, 100, 0, 100, 0, 100, 0, 100, 0, 100, 0, 99, 0]
  - <<: *table_1
    title: Table 2
    caption: Duties have random costs from 0.1 to 1.
    evaluation: random_costs
    published:
      Conventional: [20, 0.33, 0, 0.37, 0, 0.41, 0, 0.47, 0, 0.41, 0, 0.39, 0, 0.39, 0, 0.42, 0, 0.41, 0, 0.39, 2, 0.399]
      Proposed: [20, 0.27, 0, 0.29, 0, 0.28, 0, 0.28, 0, 0.2, 0, 0.19, 0, 0.11, 0, 0.1, 10, 0.04, 40, 0.02, 7, 0.178]
  - &causes
    title: Causes, unit costs
    caption: The greedy start alone, and the conventional method with duals that may not be negative.
    evaluation: unit_costs
    groups: [overall]
    methods: {Start: start, Conventional: conventional, Nonnegative: nonnegative, Proposed: cge}
    measures: [exact, excess, iterations]
    published: {Conventional: &a [3, 0.182, 11.0], Nonnegative: *a, Proposed: [99, 0.0, 23.7]}
  - <<: *causes
    title: Causes, random costs
    evaluation: random_costs
    published: {Conventional: &b [2, 0.399, 24.6], Nonnegative: *b, Proposed: [7, 0.178, 28.1]}
