_target_: colonnade.cg.tree.branching.Strong
candidates: 16 # how many are tried at a node
