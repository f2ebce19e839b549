# Compact models: generalised assignment in three sizes, and lot sizing with set-up times.
mip_easy:
  problem: mip
  count: 200
  parameters: {model: assignment, agents: 4, jobs: 20}
mip_normal:
  problem: mip
  count: 100
  parameters: {model: assignment, agents: [5, 10], jobs: [40, 60]}
mip_hard:
  problem: mip
  count: 50
  parameters: {model: assignment, agents: [5, 10, 20], jobs: [100, 100, 200]}
mip_lot_sizing:
  problem: mip
  count: 50
  parameters: {model: lot_sizing, items: [4, 6], periods: [8, 12]}
