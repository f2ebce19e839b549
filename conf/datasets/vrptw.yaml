# Clustered, random and mixed instances like Solomon's series 1; vrptw_long, _l and _xl are like his series 2.
# A list is drawn from for each instance.
vrptw_easy:
  problem: vrptw
  count: 200
  parameters: {customers: [10, 12, 15]}
vrptw_normal:
  problem: vrptw
  count: 100
  parameters: {customers: [20, 25, 30]}
vrptw_hard:
  problem: vrptw
  count: 50
  parameters: {customers: 50}
vrptw_100:
  problem: vrptw
  count: 20
  parameters: {customers: 100}
vrptw_long:
  problem: vrptw
  count: 20
  parameters: {customers: 25, horizon: 1000, capacity: 1000, window: [60, 120, 240], windowed: [0.25, 0.5, 0.75, 1.0]}
vrptw_l:
  problem: vrptw
  count: 50
  parameters: {customers: 45, horizon: 1000, capacity: 1000, window: [120, 240], windowed: [0.75, 1.0]}
vrptw_xl:
  problem: vrptw
  count: 20
  parameters: {customers: 100, horizon: 1000, capacity: 1000, window: [120, 240], windowed: [0.75, 1.0]}
vrptw_loose: # long routes, and most customers have no window
  problem: vrptw
  count: 100
  parameters: {customers: [30, 35, 40], layout: random, horizon: 1000, capacity: 1000, window: 120, windowed: [0.25, 0.5]}
# The sets of experiment=duals_vrptw. They vary more than those above, and their fleets are ample.
vrptw_varied_long:
  problem: vrptw
  count: 20
  parameters:
    customers: [40, 50, 60]
    horizon: [500, 700, 1000]
    capacity: [500, 1000, 1000]
    window: [60, 120, 240, 360]
    windowed: [0.5, 0.75, 1.0, 1.0]
    variation: [0.0, 0.3, 0.9]
    depot: [centre, centre, random]
    spare: 15
vrptw_varied_loose: # few or wide windows, which give the longest routes
  problem: vrptw
  count: 20
  parameters:
    customers: [30, 40, 50]
    horizon: [500, 700, 1000]
    capacity: [500, 1000, 1000]
    window: [120, 240, 480]
    windowed: [0.25, 0.25, 0.5]
    variation: [0.0, 0.3, 0.9]
    spare: 15
vrptw_varied_service: # the visits take most of the day
  problem: vrptw
  count: 20
  parameters:
    customers: [40, 55, 70]
    horizon: [1200, 2400, 3400]
    capacity: [400, 700]
    service: 90
    window: [160, 320, 640]
    windowed: [0.25, 0.5, 0.75, 1.0, 1.0]
    variation: [0.0, 0.3, 0.9]
    planted: [true, true, false]
    spare: 15
vrptw_varied_short:
  problem: vrptw
  count: 20
  parameters:
    customers: [50, 75, 100]
    horizon: [240, 300]
    capacity: [150, 200, 300]
    window: [10, 30, 60, 120]
    windowed: [0.25, 0.5, 0.75, 1.0]
    variation: [0.0, 0.3, 0.9]
    planted: [true, false, false]
    spare: 15
vrptw_varied_100:
  problem: vrptw
  count: 20
  parameters:
    customers: 100
    horizon: 1000
    capacity: 1000
    window: [120, 240, 400]
    windowed: [0.25, 0.5, 0.75, 1.0, 1.0]
    variation: [0.0, 0.3, 0.9]
    spare: 15
vrptw_varied_service_100:
  problem: vrptw
  count: 20
  parameters:
    customers: 100
    horizon: 3400
    capacity: 750
    service: 90
    window: [160, 320, 640]
    windowed: [0.25, 0.5, 0.75, 1.0, 1.0]
    variation: [0.0, 0.3, 0.9]
    planted: [true, true, false]
    spare: 15
cvrp_varied: # no times at all
  problem: vrptw
  count: 20
  parameters:
    customers: [30, 40, 50, 60]
    horizon: null
    capacity: [100, 140, 200, 280]
    depot: [centre, random]
    skew: [1.0, 1.0, 1.0, 2.0]
cvrp_varied_l:
  problem: vrptw
  count: 20
  parameters: {customers: [70, 85, 100], horizon: null, capacity: [120, 180, 260], depot: [centre, random]}
