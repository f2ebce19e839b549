_target_: colonnade.cg.stabilizers.Boxstep
# How far a dual may lie from the centre's at first, as a share of the centre's mean dual. Null fits it to the columns.
width: null
# doubling: the box never gets smaller than at first; auto: it shrinks and grows every round.
schedule: doubling
# The most proximal steps that move the first centre, for each row. They need quick_columns, 20 rows and 10 steps.
search: 0
# Subgradient steps that move the first centre, for each row. Each is a pricing call.
ascent: 0
