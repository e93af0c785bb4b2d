"""Every series that the model knows, under the report's names (its Tables 2 and 3)."""

from dataclasses import KW_ONLY, dataclass

HORIZON = 8  # quarters ahead
LONGEST_LAG = 12
MILK_EQUIVALENT = "billion lb"


@dataclass(frozen=True)
class Series:
    meaning: str
    unit: str
    most: float  # a figure above this is in the wrong unit
    _: KW_ONLY
    block: int | None = None  # the report's block, for a series that the model explains
    group: str | None = None  # the VARX that projects it, for an exogenous series
    least: float = 0.0
    money: bool = False  # deflated by GDPDEF inside the model
    seasonal: bool = False  # its naive forecast is the same quarter a year before, not the last quarter
    if_absent: str = ""  # for a series that is taken as zero when the data lack it: what that means

    def fault(self, figure: float) -> str:
        """What is wrong with a figure, if anything. Most series stand in logarithms, so zero is no value for them."""
        if figure == 0 and self.least >= 0:
            return "0 is not possible. Leave a missing figure out."
        if figure < self.least or figure > self.most:
            return f"{figure:,g} is outside {self.least:,g} to {self.most:,g}. Give it in this unit: {self.unit}."
        return ""


def _balance_item(meaning: str, block: int, most: float = 100) -> Series:
    return Series(meaning, MILK_EQUIVALENT, most, block=block, seasonal=True)


def _net_removals(basis: str) -> Series:
    meaning = f"Government net removals, {basis} basis"
    return Series(meaning, MILK_EQUIVALENT, 50, block=4, least=-50, if_absent="net removals are zero")


def _world_price(product: str, gap: str, domestic: str) -> Series:
    fallback = f"{gap} is the real domestic price {domestic}, as if the real world price were constant"
    return Series(
        f"World {product} price", "$/metric ton", 5e4, group="world", least=100, money=True, if_absent=fallback
    )


def _support_price(product: str, gap: str, domestic: str) -> Series:
    fallback = f"{gap} is the real domestic price {domestic}, as if the real support price were constant"
    return Series(f"Support price of {product}", "$/lb", 20, group="policy", money=True, if_absent=fallback)


SERIES = {
    "COW": Series("Milk cows", "1,000 head", 1e5, block=1, least=100),
    "PPC": Series("Milk per cow", "lb a quarter", 12_000, block=1, least=500, seasonal=True),
    "MILK": _balance_item("Milk production", 5, 500),
    "AMP": Series("All-milk price", "$/cwt", 200, block=1, least=1, money=True),
    "CHP": Series("Cheese price", "$/lb", 20, block=1, money=True),
    "BTRP": Series("Butter price", "$/lb", 20, block=1, money=True),
    "NDMP": Series("Nonfat dry milk price", "$/lb", 20, block=1, money=True),
    "WHP": Series("Dry whey price", "$/lb", 5, block=1, money=True),
    "CLASS3": Series("Class III price", "$/cwt", 200, least=1, money=True),
    "CLASS4": Series("Class IV price", "$/cwt", 200, least=1, money=True),
    "MKT": _balance_item("Marketings", 5, 500),
    "STBFAT": _balance_item("Beginning stocks, fat basis", 5),
    "IMPFAT": _balance_item("Imports, fat basis", 2),
    "TSFAT": _balance_item("Total supply, fat basis", 5, 700),
    "EXPFAT": _balance_item("Exports, fat basis", 2),
    "GOVNRF": _net_removals("fat"),
    "STEFAT": _balance_item("Ending stocks, fat basis", 2),
    "DCDFAT": _balance_item("Domestic disappearance, fat basis", 5, 500),
    "STBSS": _balance_item("Beginning stocks, skim basis", 5),
    "IMPSS": _balance_item("Imports, skim basis", 3),
    "TSSS": _balance_item("Total supply, skim basis", 5, 700),
    "EXPSS": _balance_item("Exports, skim basis", 3),
    "GOVNRS": _net_removals("skim"),
    "STESS": _balance_item("Ending stocks, skim basis", 3),
    "DCDSS": _balance_item("Domestic disappearance, skim basis", 5, 500),
    "FC": Series("Feed cost, 16-percent protein ration", "$/cwt", 100, group="costs", least=0.5, money=True),
    "SCP": Series("Slaughter cow price", "$/cwt", 2_000, group="costs", least=3, money=True),
    "EI": Series("Energy price", "index or $/barrel", 1e5, group="costs", money=True),
    "WG": Series("Wage", "$/hour", 500, group="economy", money=True),
    "TB": Series("Treasury bill rate", "percent", 50, group="interest", least=-0.9),
    "GDP": Series("Real GDP", "billion $", 1e6, group="economy"),
    "GDPDEF": Series("GDP deflator", "index", 1e4, group="economy"),
    "CHQ": Series("Cheese sales", "lb", 1e11, group="sales"),
    "BTRQ": Series("Butter sales", "lb", 1e11, group="sales"),
    "NDMQ": Series("Nonfat dry milk sales", "lb", 1e11, group="sales"),
    "WHQ": Series("Dry whey sales", "lb", 1e11, group="sales"),
    "FUSE": Series("Farm use of milk", MILK_EQUIVALENT, 10, group="farm use"),
    "BTRPP": _world_price("butter", "BTRPDI", "BTRP"),
    "NDMPP": _world_price("skim milk powder", "NDMPDI", "NDMP"),
    "BTRSP": _support_price("butter", "PRSPBTR", "BTRP"),
    "CHSP": _support_price("cheese", "PRSPCH", "CHP"),
}

EXOGENOUS = [name for name, series in SERIES.items() if series.group]
FORECAST = [name for name in SERIES if name not in EXOGENOUS]
BEHAVIOURAL = [name for name, series in SERIES.items() if series.block in (1, 2, 3)]
REMOVALS = [name for name, series in SERIES.items() if series.block == 4]
PRODUCT_PRICES = ("CHP", "BTRP", "NDMP", "WHP")
CLASS_PRICES = ("CLASS3", "CLASS4")
MONTHLY = ("MILK", "COW", "AMP", *PRODUCT_PRICES, *CLASS_PRICES)  # the series that are forecast by month too
REQUIRED = ("COW", "PPC", "AMP", "GDPDEF")
HEADLINE = ("MILK", "AMP", *CLASS_PRICES)

CALENDAR = {
    "trend": "Time trend t, which is 1 in 1998Q4",
    "days": "Days in the quarter",
    **{f"DQ{quarter}": f"1 in quarter {quarter} of the year, else 0" for quarter in (1, 2, 3, 4)},
}
