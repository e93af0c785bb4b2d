"""What the series must satisfy, alone and together. A contradiction is refused, and an odd size warned of."""

from collections.abc import Iterable, Iterator
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from milkshed.common.names import some
from milkshed.data.forecast.dates import by_quarter, label
from milkshed.data.forecast.figures import Figures
from milkshed.models.forecast.as_of.published import month_of
from milkshed.models.forecast.series import REMOVALS, SERIES
from milkshed.tables import Problems, Source
from milkshed.tables.scale import contradiction, likely_slip, unusual

IMPOSSIBLE = 0.5  # a gap in an identity, as a share, that no revision explains
WORTH_A_NOTE = 0.02
MOST_CHEESE = 30  # lb from 100 lb of milk: three times the real yield
OTHER_UNIT = 30  # a factor that no market explains, between neighbouring figures or from the typical size
ODD_JUMP = 4  # from one figure to the next
ODD_JUMPS = {"COW": 1.25, "GDP": 1.25, "GDPDEF": 1.25, "WG": 1.25, "TB": 15}
TB_FLOOR = 0.05  # added to the interest rate, whose changes near zero are large only as ratios
# Rough U.S. sizes, for the series whose range in series.py cannot rule out another unit.
TYPICAL = {
    **dict.fromkeys(("CHP", "BTRP", "NDMP", "BTRSP", "CHSP"), 1.5),
    **dict.fromkeys(("CHQ", "BTRQ", "NDMQ", "WHQ"), 1e8),
    "WHP": 0.5,
    "EI": 70,
    "WG": 20,
    "TB": 4,
    "GDP": 15_000,
    "GDPDEF": 100,
}
SHARES_OF_MILK = {
    "FUSE": 0.005,
    "IMPFAT": 0.03,
    "IMPSS": 0.03,
    "EXPFAT": 0.05,
    "EXPSS": 0.15,
    **dict.fromkeys(("STBFAT", "STEFAT", "STBSS", "STESS"), 0.2),
    **dict.fromkeys(("MKT", "TSFAT", "TSSS", "DCDFAT", "DCDSS"), 1),
}


class Finding(NamedTuple):
    period: Any
    name: str
    words: str
    kind: Literal["impossible", "contradiction", "unusual"] = "impossible"
    ratio: float = 1.0  # the figure over what was expected


def report(findings: Iterable[Finding], figures: Figures, source: Source, problems: Problems) -> None:
    """Each impossible figure, and the first of a series' other findings of each kind."""
    groups: dict[tuple[str, str], dict[Any, Finding]] = {}
    for one in findings:
        if one.kind == "impossible":
            problems.add(figures.where(one.period, one.name), one.words)
        else:
            groups.setdefault((one.name, one.kind), {}).setdefault(one.period, one)
    for (name, kind), group in groups.items():
        first, *more = group.values()
        words = first.words + (f"; see also {some((label(one.period) for one in more), 3)}" if more else "")
        if kind == "contradiction":
            contradiction(source, problems, figures.where(first.period, name), words, first.ratio)
        else:
            unusual(source, figures.where(first.period, name), words, first.ratio)


def quarterly_findings(frame: pd.DataFrame) -> Iterator[Finding]:
    sound = frame.copy()
    yield from _each_series(sound)
    weeks = frame["NWEEKS"].dropna()
    for quarter, count in weeks[~weeks.isin([12, 13, 14])].items():
        yield Finding(quarter, "NWEEKS", f"a quarter has 12 to 14 weeks, not {count:g}. Correct it, or leave it blank.")
    for quarter in sound.index[sound["AMP"] > MOST_CHEESE * sound["CHP"]]:
        milk, cheese = sound.loc[quarter, ["AMP", "CHP"]]
        words = (
            f"the milk is worth far more than the cheese made from it, at AMP {milk:g} $/cwt and CHP {cheese:g} $/lb"
        )
        yield Finding(quarter, "AMP", words, "contradiction", milk / cheese / 10)
    carried = {f"STB{basis}": (f"the last STE{basis}", sound[f"STE{basis}"].shift()) for basis in ("FAT", "SS")}
    for name, (formula, implied) in (_implied(sound) | carried).items():
        yield from _far_from(sound[name], implied, formula, (sound[name] / implied - 1).abs() > IMPOSSIBLE)
    milk = sound["MILK"].fillna(sound["COW"] * sound["PPC"] / 1e6)
    for name, share in SHARES_OF_MILK.items():
        if len(shares := (sound[name] / milk).dropna()):
            words = f"{name} is about {100 * shares.median():.2g}% of milk production, where {share:.1%} is typical"
            yield from _if_unusual(shares, name, words, shares.median() / share)


def recent_findings(frame: pd.DataFrame, quarterly: pd.DataFrame) -> Iterator[Finding]:
    """For the monthly or the weekly table. A figure is compared with its quarter's, or with the nearest quarter's."""
    sound = frame.copy()
    yield from _each_series(sound)
    quarters = (frame.index if isinstance(frame.index, pd.PeriodIndex) else month_of(frame.index)).asfreq("Q")
    for name in frame:
        if len(known := quarterly[name].dropna() / (3 if name == "MILK" else 1)):
            nearest = pd.Series(np.interp(quarters.asi8, known.index.asi8, known), frame.index)
            factor = 1 + IMPOSSIBLE if name in ("MILK", "COW") else 5
            far = np.log(sound[name] / nearest).abs() > np.log(factor)
            yield from _far_from(sound[name], nearest, "what the quarterly table implies", far)


def disagreements(frame: pd.DataFrame) -> list[str]:
    return [
        f"{name} differs from {formula} by more than {WORTH_A_NOTE:.0%} in {quarters}. The forecast follows the latter."
        for name, (formula, implied) in _implied(frame).items()
        if (quarters := _differing(frame[name], implied))
    ]


def monthly_disagreements(monthly: pd.DataFrame, quarterly: pd.DataFrame) -> list[str]:
    return [
        f"the months of {name} differ from its quarters by more than {WORTH_A_NOTE:.0%} in {quarters}. Check that both "
        "are for the whole country."
        for name in monthly
        if (quarters := _differing(by_quarter(monthly[name]) * (3 if name == "MILK" else 1), quarterly[name]))
    ]


def _each_series(frame: pd.DataFrame) -> Iterator[Finding]:
    """Ranges, jumps and sizes. A figure that is refused is blanked in `frame`, so that it is blamed only once."""
    for name in frame.columns.intersection(list(SERIES)):
        known = frame[name].dropna()
        refused = [Finding(at, name, fault) for at, x in known.items() if (fault := _fault(name, x))]
        known = known.drop([one.period for one in refused])
        jumps = [] if name in REMOVALS else list(_jumps(known, name))
        yield from refused + jumps
        frame.loc[[one.period for one in refused + jumps if one.kind != "unusual"], name] = np.nan
        if name in TYPICAL and len(known):
            size = known.max() if name == "TB" else known.median()
            words = f"{name} is about {size:.3g}, where {TYPICAL[name]:,g} is typical in this unit: {SERIES[name].unit}"
            yield from _if_unusual(known, name, words, size / TYPICAL[name])


def _fault(name: str, figure: float) -> str:
    fault = SERIES[name].fault(figure)
    if fault and figure > 0 and name in TYPICAL:
        return f"{fault} It looks {likely_slip(figure / TYPICAL[name])}."
    return fault


def _jumps(known: pd.Series, name: str) -> Iterator[Finding]:
    """The later figure takes the blame or, for a change of unit, the one further from the series' median."""
    logs = np.log(known.abs().to_numpy() + (TB_FLOOR if name == "TB" else 0))
    adjacent = np.diff(known.index.asi8) <= 4 if isinstance(known.index, pd.PeriodIndex) else True
    steps = np.abs(np.diff(logs))
    for at in np.flatnonzero(
        (steps > np.log(OTHER_UNIT)) | (adjacent & (steps > np.log(ODD_JUMPS.get(name, ODD_JUMP))))
    ):
        is_large = steps[at] > np.log(OTHER_UNIT)
        beside, odd = sorted((at, at + 1), key=lambda place: is_large * abs(logs[place] - np.median(logs)))
        (period, other), (figure, neighbour) = known.index[[odd, beside]], known.iloc[[odd, beside]]
        words = f"{name} is {figure:,g} in {label(period)} and {neighbour:,g} in {label(other)}"
        ratio = abs(figure / neighbour) if neighbour else np.inf
        yield Finding(period, name, words, "contradiction" if is_large and name != "TB" else "unusual", ratio)


def _if_unusual(known: pd.Series, name: str, words: str, ratio: float) -> Iterator[Finding]:
    if not 1 / OTHER_UNIT < ratio < OTHER_UNIT:
        yield Finding(known.index[0], name, words, "unusual", ratio)


def _far_from(figures: pd.Series, implied: pd.Series, formula: str, far: pd.Series) -> Iterator[Finding]:
    for period in figures.index[far]:
        words = f"{figures[period]:g} is far from {formula}, which is {implied[period]:g}"
        yield Finding(period, str(figures.name), words, "contradiction", figures[period] / implied[period])


def _differing(figures: pd.Series, implied: pd.Series) -> str:
    gaps = (figures / implied - 1).abs()
    return some(map(str, gaps.index[gaps > WORTH_A_NOTE]))


def _implied(f: pd.DataFrame) -> dict[str, tuple[str, pd.Series]]:
    implied = {"MILK": ("COW x PPC", f["COW"] * f["PPC"] / 1e6), "MKT": ("MILK - FUSE", f["MILK"] - f["FUSE"])}
    for basis, removals in (("FAT", "GOVNRF"), ("SS", "GOVNRS")):
        supply = f["MKT"] + f[f"STB{basis}"] + f[f"IMP{basis}"]
        other_uses = f[f"STE{basis}"] + f[f"EXP{basis}"] + f[removals].fillna(0)
        implied[f"DCD{basis}"] = ("supply less other uses", supply - other_uses)
    return implied
