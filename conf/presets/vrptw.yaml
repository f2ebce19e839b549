tuned:
  selector: all
  pool_size: 50
  stabilizer: boxstep
  stabilizer.schedule: auto
  stabilizer.search: 0.5
  elimination: age
  elimination.keep: 4.0
  integer=branch: {diving_share: 0} # the tree's own rounding finds better plans than dives
  problem: {start: heuristic, pool: diverse, warm_start: true}
