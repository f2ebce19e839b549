# The quickest measured settings with no learned part. Their keys are in presets/PROBLEM.yaml.
name: tuned
k: 5 # columns chosen a round
