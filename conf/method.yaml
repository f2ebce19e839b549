# How an instance is solved. Every command that runs column generation includes this file.
defaults:
  - _self_
  - problem: csp
  - preset: paper
  - size: auto
  # A preset's choices for a problem are in tuned/PRESET/PROBLEM.yaml, or in PROBLEM_large.yaml for large instances.
  # The last argument is the fallback.
  - selector: ${preset_choice:${preset},${problem},${size},selector,greedy_m}
  - stabilizer: ${preset_choice:${preset},${problem},${size},stabilizer,none}
  - elimination: ${preset_choice:${preset},${problem},${size},elimination,none}
  - pricer: native
  - integer: none
  - branching: ${preset_choice:${preset},${problem},${size},branching,strong}
  - cuts: all
  - optional tuned: ${preset_file:${preset},${problem},${size}}

pool_size: 10 # candidates a round
time_limit: null # seconds an instance
iteration_limit: null
early_stop: false # end, short of the optimum, once progress tails off
ties: first # candidates of equal reduced cost come in the pricer's order; or random
seed: 0
