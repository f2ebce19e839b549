tuned:
  selector: all
  pool_size: 50
  branching: pseudocost
  integer=auto: {dives: 2}
  problem.lagrangian_search: true
  large:
    from_rows: 60
    stabilizer: boxstep
    stabilizer.schedule: auto
    stabilizer.width: 0.003
    elimination: age
