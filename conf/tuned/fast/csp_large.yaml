# @package _global_
preset:
  branching: fractional
  branch_dives: 20
  from_rows: 150
  selector: compact
  compact_policy: wide
  compact_k: 250
  stabilizer: smoothing
  elimination: age
  smoothing_schedule: auto
  smoothing_weight: 0.8
pool_size: 600
problem:
  start: ffd
  pool: diverse
  exchanges: true
