# @package _global_
# For `colonnade evaluate`: what a perfect forecast of the final duals would gain, on any problem and data.
methods: [tuned, oracle_duals, oracle_columns]
phases: true
