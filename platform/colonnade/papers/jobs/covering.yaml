title: Selectors for wide pools on large set covering
about: >-
  The selectors take 170 of 2500 candidates, in the loop of preset=tuned. The baseline is the quickest diverse_m that we
  found on validation instances. The learned ones are the shipped policies. Times need idle cores.
evaluations:
  wide_pools:
    instances: covering
    keys: [preset=tuned, size=large, time_limit=60]
    small: [count=1]
    methods:
      narrow: {selector: diverse_m, selector.k: 100, pool_size: 600, stabilizer.schedule: paper, stabilizer.weight: 0.5}
      lookahead:
      compact_untrained:
      compact:
      gnn:
tables:
  - title: Wide pools
    evaluation: wide_pools
    methods: {diverse_m: narrow, lookahead: lookahead, compact_untrained: compact_untrained, compact: compact, gnn: gnn}
    baseline: diverse_m
    measures: [iterations, seconds]
  - title: Against lookahead
    evaluation: wide_pools
    methods: [lookahead, gnn]
    baseline: lookahead
    measures: [seconds]
