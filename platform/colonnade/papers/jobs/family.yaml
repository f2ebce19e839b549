title: 'Haghani, Yarkony and Regan, "Family Column Generation: A Principled Stabilized Column Generation Approach"'
about: >-
  The paper has 50 instances, and its unstabilised runs take 46 minutes on average: count=50 time_limit=20000 does that.
  It prices with a knapsack program, as we do, but it has another LP solver.
evaluations:
  stabilisers:
    instances: facilities
    count: 4
    keys: [selector=all, pool_size=50, time_limit=120]
    small: [count=1, time_limit=15]
    methods:
      none: {time_limit: 30}
      smoothing:
      family:
tables:
  - title: Table 1
    caption: Facility location with 50 facilities and 250 customers. LP seconds are all the time outside pricing.
    evaluation: stabilisers
    rows: measures
    methods: {Unstabilized: none, Smoothing: smoothing, Family: family}
    baseline: Smoothing
    measures: [rounds, median_rounds, seconds, median_seconds, lp_seconds, median_lp_seconds]
    published:
      Unstabilized: [1736.2, 1212.5, 2750.0, 521.7, 2735.6, 513.3]
      Smoothing: [465.3, 373.5, 79.7, 67.9, 76.5, 65.3]
      Family: [175.3, 148.5, 125.1, 78.6, 40.0, 24.0]
