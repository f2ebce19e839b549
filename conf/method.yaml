# How an instance is solved. Every command that runs column generation includes this file.
defaults:
  - _self_
  - problem: csp
  - preset: paper
  - size: auto
  - selector: greedy_m
  - stabilizer: none
  - elimination: none
  - pricer: native
  - integer: none
  - branching: strong
  - cuts: all
  - preset_values # no file: config/presets.py gives them, and chooses other options for the groups above

pool_size: 10 # candidates a round
time_limit: null # seconds an instance
iteration_limit: null
early_stop: false # end, short of the optimum, once progress tails off
ties: first # candidates of equal reduced cost come in the pricer's order; or random
seed: 0
encoding: null # of instance files that are not UTF-8, UTF-16 or Windows-1252, such as shift_jis
