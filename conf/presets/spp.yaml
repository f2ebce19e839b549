tuned:
  selector: all
  pool_size: 100
  problem.pool: spread
  large:
    from_rows: 100 # below this, boxstep shortens the LP but not the tree
    pool_size: 300
    stabilizer: boxstep
    stabilizer.search: 0.06
