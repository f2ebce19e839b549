"""The rules that pick columns from a pool, and the parts that a trained policy drives."""
