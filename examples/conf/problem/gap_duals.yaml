# @package _global_
problem:
  _target_: assignment_duals.GuessedAssignmentType
  tightness: 0.8

datasets:
  gap_varied:
    problem: gap
    count: 40
    parameters: {agents: [5, 10, 10, 20], jobs: [60, 80, 100]}
  gap_large:
    problem: gap
    count: 20
    parameters: {agents: [5, 10, 20], jobs: [150, 200]}
