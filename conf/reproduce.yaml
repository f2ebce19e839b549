defaults:
  - cluster
  - resources: cpu
  - _self_

paper: null # the name of a shipped job, such as ppo, or a job file of your own
small: false # a run of a few minutes, which proves nothing
public: ${oc.env:COLONNADE_DATA,null} # the folder of public instances; without it, generated ones take their place
trained: null # the folder of an earlier reproduction, whose trainings of the same names are used again
seeds: [0, 1, 2] # of each training
steps: null # of each training; by default the job file's
count: null # the most instances from each group; by default the job file's
time_limit: null # seconds a run; by default the job file's
workers: 2
out: null # the output folder, or s3://BUCKET/FOLDER; by default a new one under outputs/
resume: false
