# Boxstep, with a centre and widths that a network predicts.
_target_: colonnade.selectors.duals.LearnedDuals
policy: null # a policy folder, or models:/NAME@ALIAS; null takes the shipped one
trust: false # let the policy import the encoder or features that it names
# The keys of boxstep. Null keeps the value that the policy was trained with.
width: null
schedule: null
search: null
ascent: null
