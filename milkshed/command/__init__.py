"""The command line of a runner: its flags, its diagnostics and its exit status."""

from milkshed.command.run import BAD_INPUT, INTERRUPTED, NO_EQUILIBRIUM, SOLVED, exit_status, run_command

__all__ = ["BAD_INPUT", "INTERRUPTED", "NO_EQUILIBRIUM", "SOLVED", "exit_status", "run_command"]
