_target_: colonnade.selectors.gnn.Gnn
policy: null # a policy folder, or models:/NAME@ALIAS; null takes the shipped one
trust: false # let the policy import the encoder or features that it names
k: null # replaces the policy's limit on the columns of a round
