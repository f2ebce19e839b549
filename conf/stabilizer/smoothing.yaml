_target_: colonnade.cg.stabilizers.Smoothing
weight: 0.9 # the centre's share in the duals that are priced
schedule: paper # paper: 0.1 less at each misprice, then back; auto: adjusted every round
ascent: 0 # subgradient steps that move the first centre, for each row; each is a pricing call
