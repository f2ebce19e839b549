title: Chi et al., with the conditions of their code taken one by one
about: >-
  Each table has the same policies. Random ties stand in for the order in which a general solver gives columns of equal
  reduced cost. The policy "RL, ours" is the shipped dqn, and steady_s learns nothing.
trainings: {dqn: dqn}
evaluations:
  none: &none
    instances: rlcg
    count: 19
    small: [count=1]
    methods:
      greedy_s:
      random_s:
      steady_s:
      paper: {selector.policy: "trained:dqn"}
      dqn:
  equations: {<<: *none, keys: [problem.equations=true]}
  early_stop: {<<: *none, keys: [early_stop=true]}
  ties: {<<: *none, keys: [ties=random]}
  all_three: {<<: *none, keys: [problem.equations=true, early_stop=true, ties=random]}
tables:
  - &table
    title: Our conditions
    evaluation: none
    methods: {Greedy: greedy_s, RL: paper, "RL, ours": dqn, steady_s: steady_s, random_s: random_s}
    baseline: Greedy
    measures: [rounds]
    published: {Greedy: [51.2, 78.0, 292.8], RL: [41.6, 64.7, 227.2]}
  - {<<: *table, title: Equations, evaluation: equations}
  - {<<: *table, title: Early stop, evaluation: early_stop}
  - {<<: *table, title: Random ties, evaluation: ties}
  - {<<: *table, title: All three, evaluation: all_three}
