"""Path options and the work exchange network."""
