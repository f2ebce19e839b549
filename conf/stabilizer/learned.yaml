# Boxstep, with a centre and widths that a network predicts. The policy holds the other settings of the box.
_target_: colonnade.selectors.duals.LearnedDuals
policy: null # a policy folder, or models:/NAME@ALIAS; null takes the shipped one
trust: false # let the policy import the encoder or features that it names
