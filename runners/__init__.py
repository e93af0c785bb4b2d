"""One script an experiment. Each defines `run`, which is both the command and the Python function."""
