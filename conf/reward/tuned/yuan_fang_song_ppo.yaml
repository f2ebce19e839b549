# The weights of Yuan, Fang and Song.
alpha: 300
beta: 0.02
