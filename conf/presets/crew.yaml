tuned:
  selector: all
  pool_size: 300
  problem: {pool: diverse, start: flow}
