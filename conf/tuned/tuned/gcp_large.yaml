# @package _global_
preset:
  from_rows: 200
  selector: lookahead
  compact_policy: lookahead
  k: 50
  stabilizer: boxstep
  elimination: age
  keep: 3.0
pool_size: 1200
problem:
  start: tabu
  heuristic: true
  pool: diverse
  wide_above: 200
  reduce: true
