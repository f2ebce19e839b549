defaults:
  - app
  - method
  - cluster
  - network: small
  - encoder: stock
  - own_features: none
  - reward: none
  # Add another with +selector@validation.baselines.NAME=NAME
  - selector@validation.baselines.greedy_m: greedy_m
  - selector@validation.baselines.diverse_m: diverse_m
  - selector@validation.baselines.all: all
  # An experiment's weights for one built-in reward are in reward/tuned, so that they never reach another reward.
  - optional reward_weights: none
  - optional reward/tuned@reward: ${reward_weights}_${reward}
  - curriculum: none
  - resources: cpu
  - _self_
  - trainer: ppo
  - experiment: null

data: ${hydra:runtime.choices.problem}_normal
workers: 2 # env runners; with 0 the driver samples
seeds: null # a list, in place of seed: trains one policy from each, and shares the workers among them
resume: false
hang_limit: 60 # seconds that one call of your own reward, features or other part may take; null for no limit
tree_depth: 0 # above 0, an episode is the LP of a tree's node, after up to so many random branchings

train:
  steps: 100000 # one is a round of column generation; a node under trainer=branching, an instance under trainer=duals

features:
  _target_: colonnade.policies.features.FeatureSet
  set: extended # or paper (Yuan, Fang and Song), or rlcg (Chi et al.)
  graph: basis # the master's columns in use, or full for all of them

validation:
  data: null # by default the validation split of a generated set, or a fifth of the files
  count: 50 # the most instances from each
  times: 5 # spread evenly over the steps

test:
  data: null # instances kept for evaluate; training only makes sure that it uses none of them
overlap: refuse # an instance in two of the three; drop leaves it to the test, or else to validation
