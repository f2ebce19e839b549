_target_: colonnade.cg.tree.branching.Fractional
target: 0.5 # the fractional part that is preferred
