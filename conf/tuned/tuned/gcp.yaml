# @package _global_
preset:
  selector: lookahead
  compact_policy: lookahead
  k: 50
  elimination: age
  keep: 3.0
pool_size: 750
problem:
  start: tabu
  heuristic: true
  wide_above: 50
  reduce: true
