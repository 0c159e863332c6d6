"""Heat networks: targets, the loop-free search and the algebraic models."""
