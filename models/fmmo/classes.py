"""The orders' four classes, and the standard hundredweight in which their prices are quoted."""

from collections.abc import Iterable

from milkshed.common.names import match

CLASS_OF = {"Beverage": "Class I", "Softs": "Class II", "Cheese": "Class III", "Butter-Powder": "Class IV"}
# Other names for the products, as in `demand.Florida.Class-I`.
CLASSES = {
    spelling: product
    for number, (product, name) in enumerate(CLASS_OF.items(), 1)
    for spelling in (name, name.removeprefix("Class "), f"Class {number}")
}

# 3.5 lb of fat, and 96.5 lb of skim milk with 3.1% protein and 5.9% other solids.
POUNDS_A_CWT = {"Fat": 3.5, "Protein": 0.965 * 3.1, "Other-Solids": 0.965 * 5.9}
# A differential is added to the price of 100 lb of fat, and to that of 100 lb of skim with its 9 lb of solids.
POUNDS_A_DIFFERENTIAL = {"Fat": 100.0, "Protein": 9.0, "Other-Solids": 9.0}


def standard_components(components: Iterable[str]) -> dict[str, str]:
    """The standard name of each of the data's components. Empty unless they are just those three."""
    names = {k: match(k, POUNDS_A_CWT) or "" for k in components}
    return names if set(names.values()) == set(POUNDS_A_CWT) else {}


def class_i_product(products: Iterable[str]) -> str | None:
    return next((n for n in products if match(n, ("Beverage", "Class I"))), None)


def with_class(product: str) -> str:
    """`Cheese (Class III)`. Any other name is left as it is."""
    return f"{product} ({CLASS_OF[name]})" if (name := match(product, CLASS_OF)) else product
