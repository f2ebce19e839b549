"""The built-in policies in numba, for one round at a time. Tests check that each equals its version in torch."""
