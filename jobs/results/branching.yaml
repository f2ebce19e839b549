# Time to a proof with learned branching, and with the one feature that explains most of it. It needs an idle core.
version: 1
command: evaluate
keys:
  - problem=spp
  - data=spp_tree_l
  - count=5
  - preset=tuned
  - integer=branch
  - "+define.stiffness={branching:pseudocost,branching._target_:benchmarks.results.stiffness.Stiffness}"
  - methods=[pseudocost,stiffness,learned]
  - time_limit=60
small:
  - "+datasets.small_trees={problem:spp,parameters:{rows:20,columns:250,longest:6}}"
  - data=small_trees
  - count=3
