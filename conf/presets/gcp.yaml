tuned:
  selector: lookahead
  selector=compact: {preset: fast}
  preset.k: 50
  pool_size: 750
  elimination: age
  elimination.keep: 3.0
  problem: {start: tabu, heuristic: true, wide_above: 50, reduce: true}
  large:
    from_rows: 200
    pool_size: 1200
    stabilizer: boxstep
    problem: {pool: diverse, wide_above: 200}

fast:
  small:
    selector: compact
    selector.k: 25
    preset.k: 5
    pool_size: 100
    elimination.keep: 8.0
    problem.wide_above: null
