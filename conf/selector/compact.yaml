_target_: colonnade.selectors.compact.Compact
policy: null # a policy folder, or models:/NAME@ALIAS; null takes the shipped one
trust: false # let the policy import the classes that it names
k: null # replaces the policy's limit on the columns of a round
preset: paper # which shipped policy: paper, fast, wide or lookahead
