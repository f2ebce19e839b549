"""What `colonnade reproduce` runs: the job files in jobs/, their instances, and their tables."""
