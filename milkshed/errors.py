"""The two failures a user can meet. The command line turns them into exit statuses 1 and 2."""


class SolveError(Exception):
    """No equilibrium was found, or the model cannot have one as written."""


class InputError(ValueError):
    """Bad data, settings or flags. The message names the place and the remedy."""


class SolverChoiceError(InputError, SolveError):
    """The named solver cannot be used: it is not installed, not licensed or unsuited."""


class UnsuitedSolverError(SolverChoiceError):
    """The named solver works, but is not made for this kind of model."""
