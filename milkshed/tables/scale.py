"""Slips of units: tables that contradict each other are refused, and a figure that is only unusual gets a warning."""

import math

from milkshed.tables.problems import TRUST, Problems
from milkshed.tables.source import Source

USUAL_SLIPS: tuple[float, ...] = (10, 100, 1_000, 1_000_000, 1_000_000_000)


def likely_slip(ratio: float) -> str:
    """Words such as `about 1,000 times too small`, for figures that are `ratio` times what was expected."""
    if not 0 < ratio < math.inf:
        return "too large" if ratio > 1 else "too small"
    digits = abs(math.log10(ratio))
    factor = min(USUAL_SLIPS, key=lambda slip: abs(math.log10(slip) - digits))
    if abs(math.log10(factor) - digits) > 0.6 or digits < 0.8:
        factor = float(f"{10**digits:.2g}")
    return f"about {factor:,.12g} times too {'large' if ratio > 1 else 'small'}"


def contradiction(source: Source, problems: Problems, where: str, evidence: str, ratio: float) -> None:
    """Refuse figures that are `ratio` times what the other data imply. If the user vouches for them, only warn."""
    source.doubt(where, f"{_message(evidence, ratio)} Check their unit.", problems)


def unusual(source: Source, where: str, evidence: str, ratio: float) -> None:
    """Warn of figures that are `ratio` times the usual. If the user vouches for them, only the notes say so."""
    message = _message(evidence, ratio, "may be")
    source.warn(where, message if source.trusted else f"{message} Check their unit. {TRUST}", aloud=not source.trusted)


def _message(evidence: str, ratio: float, verb: str = "look") -> str:
    return f"{evidence.rstrip('.')}. The figures {verb} {likely_slip(ratio)}."
