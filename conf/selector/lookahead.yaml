_target_: colonnade.selectors.lookahead.Lookahead
k: ${preset.k}
steps: 100 # of the first-order method that guesses the next duals
