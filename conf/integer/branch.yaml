_target_: colonnade.cg.tree.finish.Branch
default_seconds: 30 # the finish's limit when there is no time_limit
workers: 1 # CP-SAT threads
dives: 2 # the most descents before the tree, and each time the heuristics run in it
diving_share: 0.2 # the most of the time for the descents before the tree
open_nodes: 20000 # beyond this many waiting nodes the search goes depth first
lp_seconds: null # the tree takes over from an LP that is not solved by then; null waits for the LP
stabilized: true # the LPs of the tree's nodes use the stabiliser
