"""Market structures: which boards act as Cournot players, alone or together, and which take prices."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from milkshed.common.names import fold, match, some, suggest
from milkshed.errors import InputError
from milkshed.models.conduct.market import Market

Coalition = tuple[str, ...]
POOLING_RULES = ("differential", "uniform", "own")


@dataclass(frozen=True)
class Structure:
    """Each coalition is one player, known by its first member. A region in none takes prices."""

    regions: tuple[str, ...]
    coalitions: tuple[Coalition, ...]

    @classmethod
    def of(cls, regions: Sequence[str], coalitions: Iterable[Iterable[str]] = ()) -> "Structure":
        """In the order of the regions, so that two spellings of one structure are equal."""
        ordered = [tuple(sorted(members, key=regions.index)) for members in coalitions]
        return cls(tuple(regions), tuple(sorted(filter(None, ordered), key=lambda members: regions.index(members[0]))))

    @classmethod
    def parse(cls, text: str, regions: Sequence[str], setting: str = "coalitions") -> "Structure":
        """From `1+2,3`, or from one of the words none, cournot and monopoly."""
        words = {"": [], "none": [], "cournot": [[i] for i in regions], "monopoly": [list(regions)]}
        if fold(text) in words and match(text, regions) is None:
            return cls.of(regions, words[fold(text)])
        coalitions = _split(text, regions, setting)
        members = [region for coalition in coalitions for region in coalition]
        if repeated := [region for region in regions if members.count(region) > 1]:
            raise InputError(
                f"{setting}={text}: the coalitions overlap, since region {some(repeated)} appears more than once. "
                "A board belongs to one coalition at most: merge them, or name it once."
            )
        return cls.of(regions, coalitions)

    @property
    def cartels(self) -> list[Coalition]:
        return [members for members in self.coalitions if len(members) > 1]

    @property
    def price_takers(self) -> list[str]:
        players = {region for members in self.coalitions for region in members}
        return [region for region in self.regions if region not in players]

    @property
    def is_monopoly(self) -> bool:
        return self.coalitions == (self.regions,)

    def after_leaving(self, region: str, *, as_player: bool) -> "Structure":
        rest = [[i for i in members if i != region] for members in self.coalitions]
        return self.of(self.regions, [*rest, [region] if as_player else []])

    def __str__(self) -> str:
        """As the setting `coalitions` takes it."""
        return ",".join("+".join(members) for members in self.coalitions) or "none"

    @property
    def name(self) -> str:
        if not self.coalitions:
            return "perfect competition"
        if self.is_monopoly:
            return "monopoly"
        if len(self.coalitions) == len(self.regions):
            return "Cournot-Nash"
        return f"Cournot play by {self.players}"

    @property
    def players(self) -> str:
        named = ", ".join(self.price_takers) if len(self.price_takers) <= 3 else "the rest"
        takers = f" (with {named} taking prices)" if named else ""
        return some(("+".join(members) for members in self.coalitions), 6) + takers


@dataclass(frozen=True, eq=False)
class Case:
    """Everything that one equilibrium depends on."""

    market: Market
    structure: Structure
    pooling: str = "differential"
    conjectures: dict[tuple[str, str], float] = field(default_factory=dict)  # by (region, fluid market); 0 if absent

    def __post_init__(self) -> None:
        for members in self.structure.cartels:
            for j in self.structure.regions:
                if len({self.conjectures.get((i, j), 0.0) for i in members}) > 1:
                    raise InputError(
                        f"conjecture: the members of {'+'.join(members)} act as one, but their conjectures about "
                        f"market {j} differ. Give them the same value."
                    )

    @property
    def name(self) -> str:
        """The structure's name, unless conjectures make it something other than Cournot play."""
        players = {region for members in self.structure.coalitions for region in members}
        held = {value for (i, _), value in self.conjectures.items() if i in players}
        if held <= {0.0}:
            return self.structure.name
        span = f"of {min(held):g}" if len(held) == 1 else f"from {min(held):g} to {max(held):g}"
        return f"conjectural variations {span} among {self.structure.players}"

    @property
    def needs_differentials(self) -> bool:
        return self.pooling == "differential" and bool(self.structure.cartels)


def every_structure(regions: Sequence[str]) -> Iterator[Structure]:
    """Each region takes prices, plays alone or joins a coalition of earlier regions. Perfect competition is first."""

    def extend(count: int) -> Iterator[list[list[str]]]:
        if count == 0:
            yield []
            return
        region = regions[count - 1]
        for coalitions in extend(count - 1):
            yield coalitions
            yield [*coalitions, [region]]
            for joined in coalitions:
                yield [[*members, region] if members is joined else members for members in coalitions]

    return (Structure.of(regions, coalitions) for coalitions in extend(len(regions)))


def _split(text: str, regions: Sequence[str], setting: str) -> list[list[str]]:
    """A name may itself hold a comma or a plus, as `Kansas City, MO` does, so the longest match wins."""
    spelling = {fold(region): region for region in regions}
    parts = re.split(r"([+,])", text)
    longest = 1 + 2 * max(len(re.findall(r"[+,]", region)) for region in regions)
    coalitions: list[list[str]] = [[]]
    while parts:
        for length in range(min(longest, len(parts)), 0, -2):
            if (region := spelling.get(fold("".join(parts[:length])))) is not None:
                break
        else:
            name = parts[0].strip()
            fault = f"there is no region '{name}'. {suggest(name, regions)}" if name else "a name is missing."
            raise InputError(
                f"{setting}={text}: {fault} Join the members of a coalition with + and part the players with commas, "
                "or write none, cournot or monopoly."
            )
        coalitions[-1].append(region)
        if parts[length : length + 1] == [","]:
            coalitions.append([])
        parts = parts[length + 1 :]
    return coalitions
