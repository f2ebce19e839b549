defaults:
  - sweep_keys
  - train
  - _self_

hydra:
  help:
    header: |
      usage: colonnade sweep [key=value ...]

      Trains one policy for each of many settings with Ray Tune, and ranks them on the validation instances.
      Writes OUT/trials.csv and the best OUT/policy, and registers that policy as a version of models:/NAME.
      It gets the alias best if no earlier sweep on the same validation data scored as well.

        experiment=reward_weights    tunes reward.alpha and reward.beta
        +sweep.space.KEY=VALUES      any key or group of colonnade train. VALUES is a list [a,b,c], or a range:
                                     0..1, log:1e-4..1e-2 or int:1..4; null drops a key of the experiment's
        sweep.search=optuna          grid, random or optuna
        sweep.trials=10              how many settings; by default a grid is run in full
        sweep.seeds=[0,1,2]          each trial trains from every seed, and scores their mean
        sweep.metric=iterations      or seconds, or nodes for trainer=branching; the score is its ratio to the baseline's
        sweep.baseline=greedy_m      diverse_m, all, or another of validation.baselines
        sweep.stopping=asha          stops poor trials early (sweep.grace, sweep.reduction); or none
        sweep.model=NAME             by default the experiment's name
        workers=2                    trials at a time, each on one CPU
        out=FOLDER                   must be new or empty
        resume=true                  continues the sweep in out; sweep.trials may rise

      Every key of colonnade train applies to each trial, such as problem, data and train.steps.

      Example: colonnade sweep experiment=quickstart +sweep.space.trainer.lr=log:1e-4..1e-2 sweep.trials=6
