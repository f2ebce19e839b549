# For gnn.
_target_: colonnade.policies.shapes.PickerShape
width: 16
graph_layers: 1 # passes from columns to rows and back
dense_layers: 1 # in the readout
standardise: false # give each feature of the rows and columns mean 0 and spread 1 within its graph
