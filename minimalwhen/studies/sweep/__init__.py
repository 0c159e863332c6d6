"""Solving a case at every point of a grid, on local processes or a cluster, into a folder that outlives a kill."""
