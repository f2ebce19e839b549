# Each stage has an equal share of train.steps. The stages are one of:
#   null      none: every episode draws from all of data
#   data      the entries of data, in their order
#   a number  that many groups of the files, from the fewest rows to the most
#   a list    generator parameters, which replace those of the sets in data; files are grouped as for a number
stages: null
shuffled: false # the control: every episode draws from any stage, so stages get equal episodes and not equal steps
