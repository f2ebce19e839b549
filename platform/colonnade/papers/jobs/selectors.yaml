title: Colonnade's own selectors beside rules that learn nothing
about: The learned ones are the shipped policies, each from one seed.
evaluations:
  five_of_ten:
    instances: rl4cg
    count: 100
    methods:
      greedy_m:
      diverse_m:
      spread_m:
      ppo:
      imitation:
      dqn_m:
      compact_untrained:
      compact:
      all:
      diverse_wide: {selector: diverse_m, pool_size: 50, selector.k: 15}
      compact_wide: {selector: compact, pool_size: 50, selector.k: 15}
  colouring:
    instances: graphs
    count: 50
    methods: {greedy_m: , spread_m: , ppo: , compact_untrained: }
  any_number:
    instances: rlcg
    methods: {all: , ffcg: }
tables:
  - title: Five of ten columns
    caption: Cutting stock. The wide methods take 15 of 50.
    evaluation: five_of_ten
    groups: [overall]
    methods:
      [greedy_m, diverse_m, spread_m, ppo, imitation, dqn_m, compact_untrained, compact, all, diverse_wide, compact_wide]
    baseline: greedy_m
    measures: [iterations, seconds]
  - title: Against spread_m
    evaluation: five_of_ten
    groups: [overall]
    methods: [spread_m, ppo, compact]
    baseline: spread_m
    measures: [iterations]
  - title: Colouring
    evaluation: colouring
    groups: [overall]
    methods: [greedy_m, spread_m, ppo, compact_untrained]
    baseline: greedy_m
    measures: [iterations]
  - title: Any number of columns
    evaluation: any_number
    groups: [overall]
    methods: [all, ffcg]
    baseline: all
    measures: [iterations, columns, seconds]
