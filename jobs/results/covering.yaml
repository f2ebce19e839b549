# Selectors for wide pools on large set covering, in the loop of preset=tuned. It needs an idle core.
# `narrow` is the quickest setting found on validation instances with neither lookahead nor learning.
version: 1
command: evaluate
keys:
  - problem=scp
  - data=scp_xl
  - count=15
  - preset=tuned
  - size=large
  - "+define.narrow={selector:diverse_m,selector.k:100,pool_size:600,stabilizer.schedule:paper,stabilizer.weight:0.5}"
  - methods=[narrow,lookahead,compact_untrained,compact,gnn]
  - time_limit=60
small:
  - data=scp_easy
  - count=3
