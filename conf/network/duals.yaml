# For duals.
_target_: colonnade.policies.shapes.DualShape
width: 32
row_layers: 3 # passes along the edges between rows
edge_width: 16 # of an edge's embedding
