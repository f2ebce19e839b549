# Whole proofs on long routes, with and without learned duals. It needs an idle core.
version: 1
command: evaluate
keys:
  - problem=vrptw
  - data=outputs/results/data/proofs
  - integer=branch
  - methods=[tuned,fast]
  - time_limit=30
small:
  - problem.customers=10
  - count=3
