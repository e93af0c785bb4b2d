"""One folder a paper: algebra, calibration and outcomes."""
