tuned:
  selector: all
  pool_size: 50
  stabilizer: boxstep
  stabilizer.schedule: auto
  stabilizer.search: 0.8
  elimination: age
  elimination.keep: 4.0
  # The tree's own rounding finds better plans than dives, and its ng-routes are far quicker to price on long routes.
  integer=branch: {diving_share: 0, lp_seconds: 5}
  problem: {start: heuristic, pool: diverse, warm_start: true}

fast:
  large:
    from_rows: 30
    stabilizer: learned
