tuned:
  selector: all
  selector=compact: {preset: lookahead}
  pool_size: 100
  problem.pool: spread
  large:
    from_rows: 250
    selector: lookahead
    selector=compact: {k: 170}
    selector=gnn: {k: 170}
    preset.k: 170
    pool_size: 2500
    stabilizer: smoothing
    stabilizer.schedule: auto
    stabilizer.weight: 0.7
