tuned:
  selector: all
  selector=compact: {preset: wide}
  branching: fractional
  integer=branch: {dives: 20}
  pool_size: 60
  problem: {start: ffd, pool: diverse, exchanges: true}
  large:
    from_rows: 150
    pool_size: 600
    stabilizer: smoothing
    stabilizer.schedule: auto
    stabilizer.weight: 0.8
    elimination: age

fast:
  small:
    selector=compact: {preset: fast, k: 25}
  large:
    selector: compact
    selector.k: 250
