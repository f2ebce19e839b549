"""The version of Colonnade, which every policy, job and run records."""

__version__ = "0.2.0"
