_target_: colonnade.cg.stabilizers.Family
width: null # the box, as a share of the centre's mean dual; null fits it to the columns
schedule: doubling # doubling: the box never gets smaller than at first; auto: it shrinks and grows every round
steps: 6 # the most LP solves between two pricing calls
wide: false # sscflp: a customer may give its place to one of no larger demand
search: 0 # vrptw: the most proximal steps that move the first centre, for each row
ascent: 0 # subgradient steps that move the first centre, for each row; each is a pricing call
