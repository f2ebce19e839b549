# The keys of every command that runs a job.
defaults:
  - _self_
  - datasets: [csp, gcp, vrptw, sscflp, spp, scp, crew, mip, trees]

out: null # the output folder, or s3://BUCKET/FOLDER; by default a new one under outputs/
