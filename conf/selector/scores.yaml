_target_: colonnade.selectors.scored.Scores
policy: null # the folder of a policy from your own trainer, or models:/NAME@ALIAS
trust: false # let the policy import the encoder or features that it names
