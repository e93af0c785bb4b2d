"""One folder a paper: its loader, built-in data and published tables."""
