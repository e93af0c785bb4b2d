import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.path import Path

from milkshed.output import maps, states

GROUPS = {"Wisconsin": "Upper-Midwest", "MN": "Upper-Midwest", "CA": "West", "fl": "South", "ME": "South"}


@pytest.fixture
def ax():
    return Figure(figsize=(9, 5)).subplots()


def centre(code):
    return states.centre(frozenset([code]))[0]


def colour_of(ax, code):
    shapes = ax.collections[0]
    (colour,) = (
        colour
        for path, colour in zip(shapes.get_paths(), shapes.get_facecolors(), strict=True)
        if path.contains_point(centre(code))
    )
    return tuple(colour[:3])


def texts(ax):
    return [text.get_text().strip() for text in ax.texts]


@pytest.mark.parametrize(
    ("name", "code"),
    [("ny", "NY"), ("NEW YORK", "NY"), ("new_york", "NY"), ("Washington, D.C.", "DC"), ("Canada", None), ("NA", None)],
)
def test_state_codes(name, code):
    assert maps.state_code(name) == code


def test_the_outlines_are_the_right_way_round_and_of_the_right_size():
    def area(code):
        return abs(sum(x @ np.roll(y, 1) - y @ np.roll(x, 1) for x, y in (ring.T for ring in states.rings(code))))

    assert centre("CA")[0] < centre("KS")[0] < centre("ME")[0] and centre("TX")[1] < centre("ND")[1]
    assert area("TX") / area("CO") == pytest.approx(263_000 / 104_000, rel=0.02)  # square miles; the map is equal-area
    for code in states.NAMES:
        assert any(Path(ring).contains_point(centre(code)) for ring in states.rings(code)), code


def test_losses_are_red_gains_blue_and_zero_white(ax):
    maps.choropleth(ax, {"Texas": -1, "CO": 4, "OH": -1e-9, "UT": np.nan, "Canada": 9}, "Change", fmt="{:+.1f}%")
    (red, _, blue), (red_of_gain, _, blue_of_gain) = colour_of(ax, "TX"), colour_of(ax, "CO")
    assert red > blue and blue_of_gain > red_of_gain and min(colour_of(ax, "OH")) > 0.95
    assert colour_of(ax, "UT") == colour_of(ax, "NV") != colour_of(ax, "OH")
    assert texts(ax) == ["TX\n-1.0%", "CO\n+4.0%", "OH\n+0.0%", "Grey: no value.\nNot on the map: Canada."]


@pytest.mark.parametrize(
    ("values", "fmt", "labels"),
    [
        ((0.0312, -0.004, 0), "+", ["+0.0312", "-0.0040", "0"]),
        ((-816.2, 0.03, 1e-9), "{:+}%", ["-816%", "+0.03%", "0%"]),
        ((12345.6, 7, 0.2), None, ["12,346", "7", "0.2"]),
        ((0.0312, -0.004, 0.00021), "+,.1f", ["+0.031", "-0.0040", "+0.00021"]),
        ((5.26, -0.04, 0.3), "+,.1f", ["+5.3", "-0.04", "+0.3"]),
        ((1e-12, -1e-13, 0), "+", ["0", "0", "0"]),
    ],
)
def test_no_change_is_rounded_to_zero(ax, values, fmt, labels):
    maps.choropleth(ax, dict(zip(["TX", "CO", "OH"], values, strict=True)), "Change", fmt=fmt)
    assert [text.split()[1] for text in texts(ax)[:3]] == labels


def test_a_group_has_one_colour_and_a_label_on_each_piece(ax):
    maps.choropleth(ax, {"Upper Midwest": 1, "South": 2}, "Change", GROUPS, fmt=".0f")
    assert colour_of(ax, "WI") == colour_of(ax, "MN") != colour_of(ax, "FL")
    assert texts(ax)[:-1] == ["Upper Midwest\n1", "South\n2", "South\n2"]


@pytest.mark.parametrize("values", [{}, {"Bavaria": 1.0}, {"TX": 0.0}, {"TX": 1e-13, "CO": -1e-13}])
def test_no_data_and_rounding_noise_paint_no_change(ax, values):
    maps.choropleth(ax, values, "Change")
    ax.figure.draw_without_rendering()
    assert min(colour_of(ax, "TX")) > 0.85


def test_arrows_run_from_origin_to_destination_with_widths_in_proportion(ax):
    flows = {("CA", "NY"): 200, ("TX", "WA"): -100, ("CA", "CA"): 999, ("CA", "TX"): 0, ("CA", "Japan"): 5}
    maps.flow_map(ax, flows, "Pounds")
    ends = [arrow._posA_posB for arrow in ax.patches]
    np.testing.assert_allclose(ends, [[centre("CA"), centre("NY")], [centre("WA"), centre("TX")]])
    legend = ax.get_legend()
    key = {text.get_text(): line.get_linewidth() for text, line in zip(legend.texts, legend.get_lines(), strict=True)}
    assert [arrow.get_arrowstyle().tail_width for arrow in ax.patches] == [key["200"], key["100"]]
    assert key["200"] == 2 * key["100"] and texts(ax)[-1] == "Not on the map: Japan."


def test_a_flow_map_without_flows_says_so(ax):
    maps.flow_map(ax, {("West", "West"): 1}, "Pounds", GROUPS)
    assert "West" in texts(ax) and texts(ax)[-1] == "No flows between these places."
