# Shared by the Hydra apps. A job writes to `out` alone, so Hydra's own files and logs are off.
defaults:
  - _self_
  - datasets: [csp, gcp, vrptw, sscflp, spp, scp, crew, trees]

out: null # the output folder, or s3://BUCKET/FOLDER; by default a new one under outputs/

hydra:
  run:
    dir: .
  sweep:
    dir: outputs/multirun-${now:%Y%m%d-%H%M%S}
    subdir: .
  output_subdir: null
  job:
    chdir: false
  help:
    template: |
      ${hydra.help.header}
      --cfg job prints every key with its value, --config-dir FOLDER adds your own config groups,
      and --multirun runs one job for each combination of comma-separated values.
