# exact where the columns are listed, none for a problem without plans, else dives and then the tree.
_target_: colonnade.cg.tree.finish.Auto
default_seconds: 30 # the finish's limit when there is no time_limit
workers: 1 # CP-SAT threads
dives: 30 # the most descents; 1 turns backtracking off
stabilized: true # the LPs of the tree's nodes use the stabiliser
