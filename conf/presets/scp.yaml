tuned:
  selector: lookahead
  selector=compact: {preset: lookahead}
  problem.pool: spread
  small:
    selector=lookahead: {k: 35, steps: 40}
    pool_size: 150
  large:
    from_rows: 250
    selector=compact: {k: 170}
    selector=gnn: {k: 170}
    preset.k: 170
    pool_size: 2500
    stabilizer: smoothing
    stabilizer.schedule: auto
    stabilizer.weight: 0.7
