# The ng-route LPs of the quickstart's routing instances. It needs an idle core.
version: 1
command: evaluate
keys:
  - problem=vrptw
  - data=vrptw_loose
  - problem.relaxation=ng
  - "+define.duals_seeds={preset:tuned,stabilizer.policy:outputs/results/policies/duals_seeds}"
  - methods=[tuned,duals_seeds,oracle_duals]
  - time_limit=30
small:
  - problem.customers=10
  - count=3
