# @package _global_
preset:
  selector: compact
  compact_k: 25
  elimination: age
  keep: 8.0
pool_size: 750
problem:
  start: tabu
  heuristic: true
  wide_above: 100
  reduce: true
