_target_: colonnade.selectors.branching.LearnedBranching
policy: null # a policy folder, or models:/NAME@ALIAS; null takes the shipped one
trust: false # let the policy import the classes that it names
candidates: null # replaces the policy's number of candidates that the network ranks
probes: null # replaces its number of the best that are then tried
