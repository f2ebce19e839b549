# @package _global_
# The preset's settings for large instances from its from_rows on, if it has any. Training takes the small ones.
size: auto
