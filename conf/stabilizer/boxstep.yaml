_target_: colonnade.cg.stabilizers.Boxstep
# How far a dual may lie from the centre's, as a share of the centre's mean dual. Null fits it to the columns.
width: null
# Subgradient steps that move the first centre, for each row. Each is a pricing call.
ascent: 0
