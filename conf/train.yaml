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
  - trainer: ppo
  # An experiment's weights for one built-in reward are in reward/tuned, so that they never reach another reward.
  - optional reward_weights: none
  - optional reward/tuned@reward: ${reward_weights}_${reward}
  - curriculum: none
  - resources: cpu
  - _self_
  - experiment: null
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

data: ${hydra:runtime.choices.problem}_normal
workers: 2 # env runners; with 0 the driver samples
seeds: null # a list, in place of seed: trains one policy from each, and shares the workers among them
resume: false
hang_limit: 60 # seconds that one call of your own reward, features or other part may take; null for no limit
tree_depth: 0 # above 0, an episode is the LP of a tree's node, after up to so many random branchings

train:
  steps: 100000 # environment steps: one is a round of column generation, or a node under trainer=branching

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

hydra:
  help:
    header: |
      usage: colonnade train [key=value ...]

      Trains a column selector or a branching rule on Ray and tracks it in MLflow. The policy that validates best
      goes to OUT/policy.

        experiment=NAME        a ready config, such as quickstart, ppo_csp, dqn_vrptw or branching_spp
        trainer=ppo            ppo, gnn, dqn, ffcg, imitation, compact; or branching, which learns to branch
        problem=csp            csp, gcp, vrptw, sscflp, spp, scp, crew, or your own
        data=csp_normal        a generated set, a file, folder, glob or zip, or a list of them
        validation.data=...    by default the set's validation split, or a fifth of the files
        test.data=...          instances to keep out of training and validation
        curriculum=none        listed, by_size, rlcg_csp, rlcg_vrptw; curriculum.shuffled=true is the control
        tree_depth=0           above 0, train and validate a selector on the LPs of tree nodes down to this depth
        train.steps=100000     environment steps
        reward.alpha=100       the reward for a fall of the objective
        reward.beta=0.05       the reward for choosing columns that differ
        reward=NAME            your own reward; also encoder=NAME and own_features=NAME (see --config-dir)
        trainer.lr=0.003       also trainer.gamma, trainer.batch, trainer.epochs and more
        network=small          or paper; the ablations are network.attention=false and network.global_features=false
        features.set=extended  or paper, or rlcg
        pool_size=10 preset.k=5 stabilizer=none elimination=none time_limit=null    the loop to train in
        workers=2              Ray env runners; with 0 the driver samples
        resources=cpu          gpu, two_learners or two_gpus; or set resources.learners and resources.gpus
        cluster.address=...    a running Ray cluster; by default Ray starts embedded
        seed=0                 or 'seeds=[0,1,2]', which trains a policy from each, side by side
        out=FOLDER             must be new or empty
        resume=true            continues the job in out, with no other key

      Example: colonnade train experiment=quickstart out=first
