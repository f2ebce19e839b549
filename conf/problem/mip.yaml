_target_: colonnade.problems.mip.MipType
blocks: null # a .dec file, or auto to detect them; null takes the .dec file beside the model, and else detects them
lagrangian_search: false # where all blocks are 0/1 knapsacks, search below each node of the tree with subgradient bounds
