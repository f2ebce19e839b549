"""The stored figures of the reproductions and benchmarks, and docs/results.md from them."""
