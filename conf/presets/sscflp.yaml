paper:
  problem.pool: facility

tuned:
  selector: all
  pool_size: 200
  stabilizer: boxstep
  stabilizer.width: 0.01
  branching: pseudocost
  integer=branch: {diving_share: 0}
  problem: {start: lagrangian, subtree_nodes: 1000}
