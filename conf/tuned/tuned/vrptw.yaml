# @package _global_
preset:
  selector: all
  stabilizer: boxstep
  elimination: age
  keep: 4.0
  diving_share: 0 # the tree's own rounding finds better plans than dives
pool_size: 50
problem:
  start: heuristic
  pool: diverse
  warm_start: true
