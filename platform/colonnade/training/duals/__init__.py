"""`trainer=duals`: workers solve instances, and a network learns their optimal duals."""
