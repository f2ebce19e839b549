tuned:
  selector: all
  pool_size: 60
  stabilizer: boxstep
  stabilizer.schedule: auto
  stabilizer.width: 0.01
  branching: pseudocost
  integer=auto: {dives: 2}
  problem.lagrangian_search: true
