# @package _global_
preset:
  from_rows: 250
  selector: lookahead
  compact_policy: lookahead
  k: 170
  compact_k: 170
  stabilizer: smoothing
  smoothing_schedule: auto
  smoothing_weight: 0.7
pool_size: 2500
problem:
  pool: spread
