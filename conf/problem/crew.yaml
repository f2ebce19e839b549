_target_: colonnade.problems.crew.CrewSchedulingType
date: null # the service day of a GTFS feed, such as 2019-04-26; null takes the busiest
routes: null # a list of route ids or names; null takes all
max_duty: null # minutes from a duty's first departure to its last arrival; null is 540, or a Beasley file's own limit
min_layover: 5 # minutes between two trips of a duty
max_layover: 90
radius: 300 # metres a crew may walk between stops; stops of one station always connect
mix_modes: false # a duty may have trips of several modes (route_type), such as bus and ferry
mix_agencies: false # a duty may have trips of several agencies
crews: null # exactly this many duties
costs: auto # unit, random (0.1 to 1) or connections (arc costs, minutes waited); auto: connections with crews, else unit
cost_seed: 0 # of the random costs
duties: auto # graph: price on the trip graph; enumerated: list them all; auto: list for random costs and Beasley files
start: greedy # greedy: the duty with most trips for its cost first; first_come: in time order; flow: a flow relaxation, local search and dives
pool: best # best: the best duties; spread: four layers of disjoint duties; diverse: more layers, which differ more
