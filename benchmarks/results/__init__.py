"""docs/results.md from the job files in jobs/results: measuring, the stored rows, and the page."""
