_target_: colonnade.problems.sscflp.FacilityLocationType
layout: auto # holmberg, diaz_fernandez, orlib or vectors_first, where the line breaks do not tell
# best: the best of all columns; facility: the best column of each facility, if it improves;
# diverse: those, and the columns that differ from them in one customer
pool: best
capacity: null # the number that the word "capacity" stands for, as in the OR-Library's capa to capc
start: greedy # lagrangian adds the columns of a subgradient method, and gives stabilisers its duals
subtree_nodes: 0 # before the LP of a node of the tree, search this many nodes below it with subgradient bounds
