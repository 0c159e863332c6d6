"""The general scope: annealing over flowsheets, with a gradient method for each one's figures. See docs/general.md."""
