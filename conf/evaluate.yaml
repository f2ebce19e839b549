defaults:
  - _self_
  - app
  - cluster
  - method
  - optional experiment: null

data: ${hydra:runtime.choices.problem}_normal
count: null # at most this many instances of each entry of data
split: test # of a generated set
overlap: refuse # instances that a policy was trained or validated on: refuse, drop or allow
methods: null # by default: the selector, those under define, greedy_m, diverse_m; with a policy, also NAME_untrained and tuned
define: {} # NAME: {key: value, ...}
baseline: null # by default greedy_m, else the first method that is not learned
phases: false # print the time by phase too; the report always has it
workers: 2
hang_limit: null # seconds after which a run counts as hung; by default 2 * time_limit + 10
resume: false

selector:
  policy: null # this and trust go to the learned selectors among the methods
  trust: false # let a policy import the classes that it names, such as your own encoder
