defaults:
  - _self_
  - app
  - cluster
  - method
  - optional experiment: null
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

data: ${hydra:runtime.choices.problem}_normal
count: null # at most this many instances of each entry of data
split: test # of a generated set
overlap: refuse # instances that a policy was trained or validated on: refuse, drop or allow
methods: null # by default: the selector, those under define, greedy_m and diverse_m
define: {} # NAME: {key: value, ...}
baseline: null # by default greedy_m, else the first method that is not learned
workers: 2
hang_limit: null # seconds after which a run counts as hung; by default 2 * time_limit + 10
resume: false

selector:
  policy: null # this and trust go to the learned selectors among the methods
  trust: false # let a policy import the classes that it names, such as your own encoder

hydra:
  help:
    header: |
      usage: colonnade evaluate [key=value ...]

      Solves every instance with every method, and writes results.csv, tables and report.html.

        problem=csp          csp, gcp, vrptw, sscflp, spp, scp, crew
        data=csp_normal      a file, folder, glob or zip of instances, a generated set, or a list of these
        count=100            at most so many instances
        methods=[a,b]        names of selectors, stabilisers, elimination rules, presets or your own
        methods=[ppo_untrained]   NAME_untrained is a learned method with the weights that a training starts from
        +define.NAME={...}   your own method, such as '+define.wide={selector:diverse_m,pool_size:30}'
        selector.policy=P    a policy folder or models:/NAME@ALIAS, for the learned selectors; by default the shipped one.
                             The folder of a training with seeds=[...] gives intervals over its seeds too
        overlap=refuse       instances that a policy was trained or validated on; drop leaves them out, allow runs them
        baseline=NAME        the method that ratios refer to
        time_limit=60        seconds a run
        workers=2            Ray workers; 0 works in this process, without Ray
        out=FOLDER           must be new or empty
        resume=true          continues the job in out, with no other key

      preset, selector, pricer, stabilizer, elimination, integer and pool_size hold for every method
      that does not set them itself.

      Example: colonnade evaluate data=csp_hard 'methods=[ppo,greedy_m,diverse_m]' selector.policy=run/policy
