# The best measured settings for each problem. Their keys are in presets/PROBLEM.yaml.
name: fast
k: 5 # columns chosen a round
