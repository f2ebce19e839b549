defaults:
  - sweep_keys
  - train
  - _self_
