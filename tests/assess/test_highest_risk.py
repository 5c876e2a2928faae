"""The search for the highest individual risk, against dense samples and closed forms."""

import numpy as np
import pytest
import shapely
from shapely import affinity

from tests.assess.studies import ORIGIN, chord, circle, layer, line, people, run, source


def hazards(rng):
    """A curved track with one short busy link, and two tanks whose clouds drift one way."""
    x = np.sort(
        np.r_[np.linspace(-600, 600, 41), (start := rng.uniform(-250, 250)), start + rng.uniform(2, 25)]
    )
    xy = np.c_[x, x**2 / rng.uniform(1500, 6000)]
    at = np.searchsorted(x, start)
    track = layer(
        line(*xy[: at + 1]), line(*xy[at : at + 2]), line(*xy[at + 1 :]), busy=[0, 1, 0], f=[1e-6, 1e-3, 1e-6]
    )
    trains = {
        "trains_per_day": 100,
        "speed_kmh": rng.uniform(30, 60),
        "switches": {"field": "busy"},
        "tracks": 1,
    }
    cloud = circle(rng.uniform(1e-6, 2e-5), rng.uniform(4, 15), offset=rng.uniform(30, 120)) | {
        "direction": "wind"
    }
    rose = rng.dirichlet(np.full(24, 0.1)).tolist()
    return {
        "weather": {"wind_rose": rose, "classes": {"D5": {"stability": "D", "wind_speed": 5, "share": 1}}},
        "sources": {
            "rail": {
                "file": track,
                "derailment": trains,
                "scenarios": {"fire": circle({"field": "f"}, rng.uniform(8, 30))},
            },
            "tanks": source(*shapely.points(rng.uniform((-250, 0), (250, 90), (2, 2))), cloud=cloud),
        },
    }, line(*xy)


def ground(rng, track, kind):
    free = shapely.box(-300, -60, 300, 120) - track.buffer(rng.uniform(3, 7))
    if kind == "with holes":
        return [free - shapely.multipoints(rng.uniform((-300, -60), (300, 120), (12, 2))).buffer(25)]
    size = (80, 0.1) if kind == "slivers" else (15, 10)
    boxes = [
        shapely.box(x, y, x + size[0], y + size[1]) for x, y in rng.uniform((-300, -60), (280, 110), (60, 2))
    ]
    cut = [affinity.rotate(each, rng.uniform(0, 180)) & free for each in boxes]
    return [each for each in cut if each.area]


def dense_maximum(result, polygon):
    west, south, east, north = polygon.bounds
    x, y = (axis.ravel() for axis in np.mgrid[west:east:1.0, south:north:1.0])
    edge = shapely.get_coordinates(shapely.segmentize(polygon, 0.2))
    xy = np.r_[np.c_[x, y][shapely.contains_xy(polygon, x, y)], edge] + ORIGIN
    return result._risk.risk_at(xy @ [1, 1j]).max()


@pytest.mark.parametrize("kind", ["with holes", "slivers", "buildings"])
@pytest.mark.parametrize("seed", [1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 8))])
def test_no_dense_sample_is_above_the_verdict(seed, kind):
    rng = np.random.default_rng(seed)
    tables, track = hazards(rng)
    polygons = ground(rng, track, kind)
    planned = run(**tables, assessment={"plan": layer(*polygons)})
    dense = np.array([dense_maximum(planned, each) for each in polygons])
    found = planned.plan[["outdoor", "indoor"]].max(axis=1).to_numpy()
    assert (found >= 0.98 * dense - 1e-12).all()
    assert planned.individual_verdict.value == found.max()
    homes = {"homes": {"file": layer(*polygons), "people": 1, "indoors": 0.5}}
    for place in ({"assessment": {"site": layer(*polygons)}}, {"population": homes}):
        verdict = run(**tables, **place).individual_verdict
        assert verdict.value >= 0.99 * dense.max()
        assert layer(*polygons).distance(verdict.geometry).min() < 1e-6
    assert run(**tables).individual_verdict.value >= 0.99 * dense.max()


@pytest.mark.parametrize("seed", range(4))
def test_a_thin_overlap_of_two_circles_is_found(seed):
    rng = np.random.default_rng(seed)
    first = rng.uniform(-200, 200, 2)
    turn = rng.uniform(0, 2 * np.pi)
    second = first + 199.5 * np.array([np.cos(turn), np.sin(turn)])
    tanks = source(shapely.Point(first), shapely.Point(second), bleve=circle(6e-6, 100))
    result = run(sources={"tanks": tanks}, assessment={"site": layer(shapely.box(-900, -900, 900, 900))})
    assert result.individual_verdict.value == pytest.approx(1.2e-5)


def beside_a_busy_link(**tables):
    """20 m of the road give 2e-5 a year within 30 m, on top of 1e-6 a km."""
    links = layer(
        line((-2000, 0), (227, 0)), line((227, 0), (247, 0)), line((247, 0), (2000, 0)), f=[1e-6, 1e-3, 1e-6]
    )
    road = {"file": links, "scenarios": {"fire": circle({"field": "f"}, 30)}}
    return run(
        sources={"road": road}, population={"homes": people(shapely.box(-400, 10, 400, 90), 0.01)}, **tables
    )


def test_the_setback_clears_a_narrow_peak():
    """Beyond 29.6 m, less than 10 m of the link is within reach."""
    assert 1e-3 * chord(30, 29) > 1e-5
    assert beside_a_busy_link().smallest_setback("homes", "alarp").value == 30


def test_the_bands_show_the_peak_that_decides():
    result = beside_a_busy_link(assessment={"plan_population": "homes"})
    assert result.verdict == "intolerable"
    assert result.bands.query("side == 'N' and start == 0")["verdict"].item() == "intolerable"
    assert result.distances.query("side == 'N' and limit == 'upper'")["outdoor"].item() == pytest.approx(
        np.sqrt(30**2 - 5**2), abs=0.2
    )


def test_a_peak_that_no_section_shows_is_told():
    """Inside a corner both legs count, and the section keeps clear of corners."""
    road = source(line((-2000, 0), (0, 0), (0, 2000)), fire=circle(4e-5, 100))
    result = run(sources={"road": road}, population={"homes": people(shapely.box(-60, 40, -40, 60), 0.01)})
    assert result.verdict == "intolerable"
    assert any("do not hold there" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("other", "highest"),
    [
        ([(9000, 0), (9000, 3000)], 2 * np.sqrt(2) * 12),  # a corner: the chords meet in it
        ([(-3000, 15), (-2400, 15)], 2000 * chord(12, 7.5)),  # a track beside it: midway between them
        ([(1234, -300), (1234, 300)], 4 * 12),  # a crossing
    ],
)
def test_a_small_peak_is_found_along_a_long_route(other, highest):
    """Everywhere else, 24 m of the route are within reach."""
    road = source(line((-9000, 0), (9000, 0)), line(*other), fire=circle(1e-3, 12))
    homes = {"homes": people(shapely.box(-9500, -500, 9500, 3500), 1)}
    assert run(sources={"road": road}, population=homes).individual_verdict.value >= 0.99 * highest * 1e-6


def test_a_busy_link_and_a_tank_are_found_along_a_long_route():
    links = layer(
        line((-9000, 0), (227, 0)), line((227, 0), (230, 0)), line((230, 0), (9000, 0)), f=[1e-6, 1e-3, 1e-6]
    )
    sources = {"road": {"file": links, "scenarios": {"fire": circle({"field": "f"}, 12)}}}
    homes = {"homes": people(shapely.box(-9000, 10, 9000, 900), 1)}
    found = run(sources=sources, population=homes).individual_verdict.value
    assert found == pytest.approx(3e-6 + 1e-6 * (chord(12, 10) - 0.003), rel=0.01)
    sources["tank"] = source(shapely.Point(-4321, 567), fire=circle(1e-5, 3))
    assert run(sources=sources, population=homes).individual_verdict.value == pytest.approx(1e-5)


def test_wagons_that_run_past_the_end_of_a_long_line_are_found():
    """The people are kept 30 m from the line, but a derailed wagon runs on for up to 320 m."""
    trains = {"trains_per_day": 80, "speed_kmh": 160, "rate_per_train_km": 7e-8, "tracks": 2}
    track = [(0, -3000), (0, 3000)]
    rail = source(line(*track), fire=circle(1e-7, 200)) | {"derailment": trains}
    town = shapely.box(-2000, -2500, 2000, 5000) - shapely.LineString(track).buffer(30)
    result = run(sources={"rail": rail}, population={"town": people(town, 1)})
    ahead = result.risk_at([np.add(ORIGIN, (0, 3031))])["outdoor"].iloc[0]
    assert ahead > 1e-5
    assert result.individual_verdict.value >= ahead


@pytest.mark.parametrize("seed", range(6))
def test_a_ridge_beside_a_plain_line_is_found_inside_a_large_polygon(seed):
    """Wind across the line puts the highest risk some metres off it, and there it has no edge to lie on."""
    rng = np.random.default_rng(seed)
    x = np.linspace(-700, 700, 29)
    road = affinity.rotate(line(*np.c_[x, x**2 / rng.uniform(3000, 30000)]), rng.uniform(0, 180), (0, 0))
    length = rng.uniform(10, 40)
    plume = {"shape": "plume", "length": length, "width": length / 3, "outdoor": 1, "indoor": 0}
    rose = rng.dirichlet(np.full(12, 0.2)).tolist()
    square = shapely.box(-150, -150, 150, 150)
    result = run(
        weather={"wind_rose": rose, "classes": {"D5": {"stability": "D", "wind_speed": 5, "share": 1}}},
        sources={"road": source(road, cloud={"frequency": 1e-4, "zones": [plume]})},
        assessment={"site": layer(square)},
    )
    assert result.individual_verdict.value >= 0.99 * dense_maximum(result, square)


@pytest.mark.parametrize("seed", range(8))
def test_no_place_in_a_patch_is_above_its_ceiling(seed):
    """On links of unlike frequency that wind, cross and turn back."""
    rng = np.random.default_rng(seed)
    headings = np.cumsum(rng.normal(0, rng.choice([0.05, 0.3, 1.2]), 60))
    path = np.cumsum(rng.uniform(3, 40, 60) * np.exp(1j * headings))
    links = [line(*np.c_[path.real, path.imag][at : at + 11]) for at in range(0, 50, 10)]
    plume = {"shape": "plume", "length": 250, "width": 40, "outdoor": 0.1, "indoor": 0}
    scenarios = {
        "fire": circle({"field": "f"}, rng.uniform(5, 60)),
        "cloud": {"frequency": 1e-5, "zones": [plume]},
    }
    road = {"file": layer(*links, f=rng.choice([1e-5, 3e-5], 5)), "scenarios": scenarios}
    risk = run(sources={"road": road})._risk
    centres = rng.choice(path, 60) + rng.normal(0, 40, (60, 2)) @ [1, 1j] + ORIGIN @ [1, 1j]
    radii = rng.choice([0.3, 2.0, 20, 100], 60)
    places = centres[:, None] + radii[:, None] * rng.random((60, 200)) ** 0.5 * 1j ** rng.uniform(
        0, 4, (60, 200)
    )
    highest = risk.risk_at(places.ravel()).reshape(60, -1).max(axis=1)
    assert (risk.search.bounds[0].ceiling(centres, radii) >= highest).all()


@pytest.mark.parametrize("seed", range(4))
def test_the_peak_is_found_on_short_links_with_a_frequency_each(seed):
    rng = np.random.default_rng(seed)
    x = np.cumsum(rng.uniform(1, 20, 41)) - 200
    links = [line(*each) for each in zip(*(np.c_[x, x**2 / 900][at:][:40] for at in (0, 1)), strict=True)]
    plume = {"shape": "plume", "length": 30, "width": 4, "outdoor": 1, "indoor": 0}
    scenarios = {"fire": circle({"field": "f"}, 6), "jet": {"frequency": {"field": "g"}, "zones": [plume]}}
    f, g = rng.lognormal(-11, 0.7, (2, 40))
    ground = shapely.box(-150, -20, 150, 40)
    result = run(
        sources={"road": {"file": layer(*links, f=f, g=5 * g), "scenarios": scenarios}},
        assessment={"site": layer(ground)},
    )
    on_the_line = shapely.get_coordinates(shapely.segmentize(shapely.union_all(links) & ground, 0.2))
    highest = max(dense_maximum(result, ground), result.risk_at(on_the_line + ORIGIN).max().max())
    assert result.individual_verdict.value >= 0.99 * highest


WEDGE = {"shape": "rectangle", "length": 120, "width": 6, "outdoor": 0.2, "indoor": 1}
LEAK = {"substance": "propane", "hole_diameter_mm": 50, "tank_volume_m3": 50, "fill": 0.8}
TRAINS = {"trains_per_day": 100, "speed_kmh": 160, "rate_per_train_km": 7e-8, "tracks": 1}
KINDS = {
    "derailment": {"derailment": TRAINS},
    "along the track": {"scenarios": {"jet": {"frequency": 1e-4, "direction": "track", "zones": [WEDGE]}}},
    "offset": {"scenarios": {"cloud": circle(1e-4, 5, offset=70) | {"direction": "wind"}}},
    "computed": {"scenarios": {"jet": {"frequency": 1e-4, "effect": {"model": "jet_fire", **LEAK}}}},
}


@pytest.mark.parametrize(
    ("kind", "at_points"), [*((each, False) for each in KINDS), ("offset", True), ("computed", True)]
)
def test_the_ceiling_holds_for_every_kind_of_footprint(kind, at_points):
    """Also straight on from the ends and the corner, and under a steep rose."""
    rng, path = np.random.default_rng(0), [(-100, 0), (0, 0), (30, -90)]
    shapes = shapely.points(path) if at_points else [line(*path)]
    classes = {"D5": {"stability": "D", "wind_speed": 5, "share": 1}}
    weather = {"wind_rose": rng.dirichlet(np.full(12, 0.2)).tolist(), "classes": classes}
    risk = run(weather=weather, sources={"own": {"file": layer(*shapes), **KINDS[kind]}})._risk
    anywhere = rng.uniform(-200, 200, (600, 2)) @ [1, 1j]
    centres = np.r_[anywhere, rng.uniform(-270, 170, 300)] + ORIGIN @ [1, 1j]
    radii = rng.choice([0.3, 3.0, 30], len(centres))
    places = centres[:, None] + radii[:, None] * np.r_[0, 1j ** np.arange(0, 4, 0.25)]
    highest = risk.risk_at(places.ravel()).reshape(len(centres), -1).max(axis=1)
    assert highest.any() and (risk.search.bounds[0].ceiling(centres, radii) >= highest).all()


def slanted_plot(rng, x):
    """One edge crosses the x axis at x, and no corner lies near it."""
    side = rng.choice([60, 200, 400])
    south = -rng.uniform(0.3, 0.7) * side
    return affinity.rotate(shapely.box(x, south, x + side, south + side), rng.uniform(10, 45), origin=(x, 0))


@pytest.mark.parametrize("judged", ["plan", "site"])
@pytest.mark.parametrize("seed", range(6))
def test_wagons_that_run_past_the_end_of_a_line_are_found(seed, judged):
    """At 160 km/h they run 320 m, so those from the last 160 − x metres pass x. Half fall to each side."""
    rng = np.random.default_rng(seed)
    x = rng.uniform(60, 140)
    result = run(
        sources={"rail": {"file": layer(line((-500, 0), (0, 0))), "derailment": TRAINS}},
        assessment={judged: {"file": layer(slanted_plot(rng, x))}},
    )
    assert result.individual_verdict.value == pytest.approx(100 * 365 * 7e-8 * (160 - x) / 1000 / 2, rel=0.02)


@pytest.mark.parametrize("route", [[(-500, 0), (0, 0)], [(-500, 0), (0, 0), (0, -500)]])
@pytest.mark.parametrize("seed", range(6))
def test_a_narrow_zone_along_the_track_is_found_past_an_end_or_a_corner(seed, route):
    rng = np.random.default_rng(seed)
    plot, zone = (
        slanted_plot(rng, x := rng.uniform(100, 150)),
        {"shape": "rectangle", "length": 160, "width": 4},
    )
    jet = {"frequency": 1e-3, "direction": "track", "zones": [zone | {"outdoor": 1, "indoor": 1}]}
    result = run(sources={"road": source(line(*route), jet=jet)}, assessment={"site": layer(plot)})
    assert result.individual_verdict.value >= 0.98 * 1e-3 * (160 - x) / 1000 / 2


def test_the_plan_has_the_highest_risk_indoors_also_where_that_outdoors_is_low():
    """The small blast lies off every corner and middle, and is far below the fire."""
    sources = {
        "fire": source(shapely.Point(-80, 0), fire=circle(1e-4, 60, indoor=0)),
        "blast": source(
            shapely.Point(53, 31), blast=circle(1e-6, 3, 0, 1, offset=20) | {"direction": "wind"}
        ),
    }
    weather = {"wind_rose": [1] + [0] * 35, "north": "grid"}
    plot = shapely.box(-100, -100, 100, 100)
    result = run(weather=weather, sources=sources, assessment={"plan": {"file": layer(plot)}})
    # The circle spans 17° as seen from the tank, and so covers its centre in all of a sector of 10°.
    assert result.plan[["outdoor", "indoor"]].iloc[0].tolist() == pytest.approx([1e-4, 1e-6], rel=0.02)


def test_a_sharp_peak_beside_a_hairpin_is_followed_along_a_sliver():
    """The circles from all round the bend meet near its centre."""
    bend = [(-6.5, 20.7), (-17.4, 12.9), (-21.7, 0.2), (-17.7, -12.6), (-6.9, -20.5), (6.5, -20.7)]
    road = line((474.2, 171.4), *bend, (502.1, 82.6))
    sliver = shapely.Polygon([(-275.2, -83.2), (-274.3, -86), (47.8, 16.9), (46.9, 19.7)])
    result = run(
        sources={"road": source(road, fire=circle(1e-5, 25.4), leak=circle(4e-6, 7))},
        assessment={"site": layer(sliver)},
    )
    assert result.individual_verdict.value >= 0.995 * dense_maximum(result, sliver)


@pytest.mark.parametrize("seed", range(4))
def test_the_peak_just_downwind_of_a_tank_with_a_narrow_plume(seed):
    """Right beside the tank a plume fills half the circle. Downwind, that half has 65 % of the wind."""
    rng = np.random.default_rng(seed)
    rose = np.full(12, 0.7 / 12)
    rose[rng.integers(12)] += 0.3
    plume = {"shape": "plume", "length": 80, "width": 4, "outdoor": 1, "indoor": 0.1}
    tank, other = shapely.points(rng.uniform((20, 20), (60, 80), (2, 2)) * [(1, 1), (-1, 1)])
    result = run(
        weather={"wind_rose": rose.tolist()},
        sources={
            "tank": source(tank, gas={"frequency": 1e-5, "direction": "wind", "zones": [plume]}),
            "other": source(other, fire=circle(5.8e-6, 10)),
        },
        assessment={"plan": {"file": layer(shapely.box(-100, 10, 100, 100))}},
    )
    assert result.individual_verdict.value == pytest.approx(6.5e-6, rel=0.02)
