"""Stage-wise heat networks, after Yee and Grossmann. Only `model` and `cuts` import Pyomo."""
