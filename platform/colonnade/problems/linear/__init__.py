"""Linear models, and the one reader of their MPS and LP files."""
