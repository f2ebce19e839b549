tuned:
  selector: all
  pool_size: 50
  stabilizer: boxstep
  stabilizer.schedule: auto
  stabilizer.width: 0.003
  elimination: age
  branching: pseudocost
  integer=auto: {dives: 2}
  problem.lagrangian_search: true
