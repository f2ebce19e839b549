# Ihara's two algorithms on generated timetables with random costs, beside a proven optimum.
version: 1
command: evaluate
keys:
  - problem=crew
  - data=crew_easy
  - count=100
  - problem.duties=enumerated
  - problem.costs=random
  - "+define.conventional={selector:greedy_s,elimination:cge,elimination.algorithm:1,integer:restricted}"
  - "+define.cge={selector:greedy_s,elimination:cge,integer:restricted}"
  - "+define.exact={preset:tuned,integer:exact}"
  - methods=[conventional,cge,exact]
  - time_limit=20
small:
  - count=3
