"""One run of an experiment: its job, its record, and a sweep of it over a grid."""
