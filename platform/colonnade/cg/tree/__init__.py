"""Branch-cut-and-price for any problem that offers what `protocol` describes."""
