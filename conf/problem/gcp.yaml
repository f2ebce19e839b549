_target_: colonnade.problems.gcp.GraphColouringType
start: first_fit # the colouring that gives the first columns: first_fit, dsatur or tabu
heuristic: false # offer the diverse pool where the heaviest sets are slow to find; the proof is always exact
pool: best # best: the heaviest sets; diverse: heavy sets through many different vertices, from a tabu walk
wide_above: null # a larger pool_size gives a sparse graph the wide pool, and other graphs only this many columns
reduce: false # leave out of the master the vertices and components that never need a colour of their own
header: null # whether the first line of an edge list is a header, where the file does not show it
layout: null # edges: each line is one edge; neighbours: each line is a vertex and its neighbours
similar_names: null # merge or keep the names that differ only in letter case, spaces, a final full stop or the form of a number
