_target_: colonnade.selectors.lookahead.Lookahead
k: ${preset.k}
steps: ${oc.select:preset.lookahead_steps,100} # of the first-order method that guesses the next duals
