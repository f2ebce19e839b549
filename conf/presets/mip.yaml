tuned:
  selector: all
  pool_size: 50
  stabilizer: boxstep
  stabilizer.schedule: auto
  stabilizer.width: 0.003
  elimination: age
  branching: pseudocost
  # So narrow a box suits the duals of the compact LP, but slows the nodes of a tree.
  integer=auto: {dives: 2, stabilized: false}
  integer=branch: {stabilized: false}
  problem.lagrangian_search: true
