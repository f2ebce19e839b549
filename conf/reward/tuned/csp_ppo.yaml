# These won the following sweep, by a small margin:
#   colonnade sweep experiment=ppo_csp train.steps=32000 validation.times=2 sweep.search=grid sweep.grace=0.5
#     '+sweep.space.reward.alpha=[10,30,100]' '+sweep.space.reward.beta=[0.03,0.08]'
alpha: 100
beta: 0.03
