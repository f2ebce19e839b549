# The ng-route LPs of Solomon's series 2 with 100 customers. It needs an idle core.
version: 1
command: evaluate
keys:
  - problem=vrptw
  - data=outputs/results/data/solomon_2
  - problem.relaxation=ng
  - "+define.duals_seeds={preset:tuned,stabilizer.policy:outputs/results/policies/duals_seeds}"
  - methods=[tuned,duals_seeds,oracle_duals]
  - time_limit=30
small:
  - problem.customers=10
  - count=3
