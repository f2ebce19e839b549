_target_: colonnade.problems.vrptw.VehicleRoutingType
customers: null # keep the depot and the first n customers; null keeps all
# Distances and travel times: trunc1 (down to one decimal), round (to whole numbers), exact, or auto (the file's convention).
rounding: auto
vehicles: null # the most vehicles, whatever the file says; free: no limit; null: the file's fleet
degrees: null # how GEO reads 48.30: minutes (48° 30', as in TSPLIB) or decimal; null: minutes, unless they look decimal
relaxation: elementary # elementary: no customer twice on a route; ng: the quicker, slightly weaker ng-route bound
neighbours: 8 # the size of an ng-neighbourhood, the customer itself included
start: single # single: one route to each customer alone; heuristic: the routes of a short local search as well
pool: best # best: the best routes found; diverse: good routes that differ from each other, from a bidirectional search
warm_start: false # each pricing call starts from the relaxation that the last one ended with
