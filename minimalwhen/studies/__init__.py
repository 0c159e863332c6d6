"""Questions that take one solve or several: targets, model comparisons and sweeps."""
