# @package _global_
preset:
  selector: compact
  compact_k: 25
  elimination: age
  keep: 8.0
pool_size: 100
problem:
  start: tabu
  heuristic: true
  reduce: true
