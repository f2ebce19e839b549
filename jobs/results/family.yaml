# Families against smoothing on the class of Haghani, Yarkony and Regan. It needs an idle core.
version: 1
command: evaluate
keys:
  - problem=sscflp
  - data=sscflp_hard
  - count=3
  - selector=all
  - pool_size=50
  - methods=[smoothing,family]
  - time_limit=120
small:
  - data=sscflp_easy
