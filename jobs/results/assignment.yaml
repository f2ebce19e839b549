# The LPs of public generalised assignment files, as a problem of one's own. It needs an idle core.
version: 1
command: evaluate
keys:
  - problem=gap_duals
  - data=outputs/results/data/gap
  - "+define.duals_gap={preset:tuned,stabilizer.policy:outputs/results/policies/duals_gap}"
  - methods=[tuned,duals_gap,oracle_duals]
  - time_limit=30
small:
  - count=1
