_target_: colonnade.cg.stabilizers.Boxstep
# How far a dual may lie from the centre's at first, as a share of the centre's mean dual. Null fits it to the columns.
width: null
# doubling: the box never gets smaller than at first; auto: it shrinks and grows every round.
schedule: doubling
# Proximal steps that move the first centre, for each row; fewer than 10 in all are left out. They need quick_columns.
search: 0
# Subgradient steps that move the first centre, for each row. Each is a pricing call.
ascent: 0
