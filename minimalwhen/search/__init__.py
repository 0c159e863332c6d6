"""The enumeration of structures, and `solve`."""
