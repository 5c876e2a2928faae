"""What a screen hides, against the ray tracer and against what must always hold."""

from functools import partial
from itertools import product

import numpy as np
import pytest
import shapely
from numpy.lib.stride_tricks import sliding_window_view

from georisk.engine import Engine
from georisk.engine.societal import LEVELS
from georisk.scenarios.indoors import as_met
from tests.assess.studies import ORIGIN, layer, line, people, run, source
from tests.scenarios import ray_tracer
from tests.scenarios.screened import (
    BLEVE,
    ENGINE,
    FREQUENCY,
    LEANING,
    NEGLIGIBLE,
    POINT,
    ROAD,
    ROSE,
    UPRIGHT,
    WEATHER,
    fire_and_reach,
    pll,
    random_screens,
    risk,
    site,
    tables,
    wall,
)

FIRES = {"leaning": LEANING, "upright": UPRIGHT, "bleve": BLEVE}
slow = pytest.mark.slow


def traced(effect, screens, places, shape=ROAD, rose=ROSE, fineness=1):
    """Individual risk outdoors and indoors, by the ray tracer. The rim indoors needs a higher `fineness`."""
    fire, reach = fire_and_reach(effect)
    accidents, frequency, per_sector = np.zeros(1), FREQUENCY, 180 * fineness // len(rose)
    if shape.length:
        step = reach / (30 if effect is LEANING else 100) / fineness
        accidents, frequency, per_sector = (
            np.arange(step / 2 - 400, 400, step),
            FREQUENCY * step / 1000,
            24 * fineness // len(rose),
        )
    winds = ray_tracer.wind_directions(rose, per_sector) if effect is LEANING else (np.ones(1), np.ones(1))
    winds = [own[winds[1] > 0] for own in winds]
    return np.array(
        [ray_tracer.individual_risk(fire, reach, accidents, frequency, winds, at, screens) for at in places]
    )


def crowd(places):
    """One person outdoors at each place. A point would stand for a square metre, which a shadow can cross."""
    spots = layer(*shapely.buffer(shapely.points(places.real, places.imag), 0.02, cap_style="square"))
    return {"crowd": {"file": spots, "people": len(places), "indoors": 0}}


def test_the_ray_tracer_hides_half_a_ball_behind_half_a_wall():
    fire, _ = fire_and_reach(BLEVE)
    flame, half = ray_tracer.tiles(fire, 10_000), [(500j, 500j + 1e4, 1e4)]
    share = ray_tracer.seen_share(flame, 0, np.ones(1), 2000j, half)
    assert share == pytest.approx(0.5, abs=0.005)


@pytest.mark.parametrize("fire", FIRES)
@pytest.mark.parametrize(
    ("shape", "seed"),
    [(POINT, 0), *(pytest.param(on, seed, marks=slow) for on in (POINT, ROAD) for seed in (1, 2, 3))],
)
def test_risk_behind_random_screens_is_never_too_low(fire, shape, seed):
    rng, effect = np.random.default_rng(seed), FIRES[fire]
    reach, count = fire_and_reach(effect)[1], 4 if shape.length else 12
    screens = random_screens(rng, reach)
    places = reach * (rng.uniform(-0.5, 0.5, count) + 1j * rng.uniform(0.25, 0.8, count))
    truth, screened = (
        traced(effect, screens, places, shape, fineness=5 if shape.length and effect is LEANING else 1),
        site(effect, screens, shape, population=crowd(places)),
    )
    in_open = risk(site(effect, shape=shape), places)[:, 0]
    if seed == 0:  # on other sites the screens may happen to hide little
        assert truth[:, 0].sum() < 0.95 * in_open.sum()
    assert (risk(screened, places) >= 0.97 * truth - NEGLIGIBLE * in_open.max()).all()
    assert pll(screened) >= 0.97 * truth[:, 0].sum()


@pytest.mark.parametrize(
    ("fire", "shape", "sector", "screens", "places"),
    [
        ("leaning", POINT, 3, [wall(9, 15, east=0)], [2 + 10j, 14j, 18j, 25j, -3 + 18j, 3 + 18j, -8 + 22j]),
        ("leaning", POINT, 4, [wall(9, 6)], [11j, 14j, 17j, -5 + 12j, 4 + 14j, 7 + 10j]),
        (
            "leaning",
            POINT,
            5,
            [wall(8.03, 6.08)],
            [7.88 + 8.4j, -7.21 + 8.35j, 9j],
        ),  # at the edge of the pool
        ("leaning", ROAD, 5, [wall(9, 6)], [10j, 13j, 16j]),
        ("upright", ROAD, 0, [wall(6, 3, east=0)], [8.5j, -2 + 9j, 1 + 9j]),
        ("bleve", ROAD, 0, [wall(18, 34)], [20j, 27j, 33j]),
    ],
)
def test_risk_outdoors_and_indoors_is_not_too_low_with_all_wind_from_one_sector(
    fire, shape, sector, screens, places
):
    rose, places = np.eye(8)[sector].tolist(), np.array(places)
    truth = traced(FIRES[fire], screens, places, shape, rose, fineness=4)
    assert truth.any(axis=0).all()
    found = risk(site(FIRES[fire], screens, shape, weather=WEATHER | {"wind_rose": rose}), places)
    assert (found >= 0.97 * truth - NEGLIGIBLE * truth.max()).all()


@pytest.mark.parametrize("fire", FIRES)
@pytest.mark.parametrize("screens", [[], [wall(6, 2.5)]], ids=["in the open", "behind a wall"])
def test_the_rims_of_a_flame_and_of_death_indoors_are_within_half_a_metre(fire, screens):
    """On a rim itself the risk jumps, so there it can be much lower than the exact one."""
    effect, rose = FIRES[fire], np.eye(8)[4].tolist()
    reach = fire_and_reach(effect)[1]
    places = 1j * np.arange(7, 0.6 * reach, 0.25)
    truth = traced(effect, screens, places, POINT, rose)
    assert truth[0, 1] > 0 == truth[-1, 1]
    least = sliding_window_view(truth, 5, axis=0).min(axis=2)
    found = risk(site(effect, screens, POINT, weather=WEATHER | {"wind_rose": rose}), places[2:-2])
    assert (found >= 0.97 * least - NEGLIGIBLE * truth.max()).all()


@pytest.mark.parametrize("shape", [POINT, ROAD], ids=["point", "road"])
def test_no_line_of_risk_is_left_indoors_on_the_rim_of_a_heat_that_is_hidden(shape):
    radius = fire_and_reach(BLEVE)[0].details["fireball_radius_m"]
    places = 1j * np.arange(radius + 2, 3 * radius, 0.02)
    in_open, found = (risk(site(BLEVE, own, shape), places)[:, 1] for own in ([], [wall(radius + 1, 250)]))
    assert in_open[0] > 0 == in_open[-1]
    assert found.max() < 1e-6 * in_open[0]


@pytest.mark.parametrize(("fire", "at", "height", "place"), [("upright", 10, 3, 20), ("leaning", 14, 9, 20)])
def test_risk_is_not_too_low_behind_a_gap_that_falls_between_two_rays(fire, at, height, place):
    west, east = (place - at) * np.tan(np.radians([0.05, 0.95]))
    screens, places = [wall(at, height, east=west), wall(at, height, west=east)], np.array([1j * place])
    found = risk(site(FIRES[fire], screens, POINT), places)
    assert found[0, 0] >= 0.97 * traced(FIRES[fire], screens, places, POINT)[0, 0] > 0


@pytest.mark.parametrize("fire", ["upright", "bleve"])
def test_no_wall_helps_just_inside_the_rim_of_a_flame(fire):
    details = fire_and_reach(FIRES[fire])[0].details
    radius = details.get("fireball_radius_m") or details["pool_diameter_m"] / 2
    places = 1j * (radius - np.linspace(0, 0.2, 41))
    found, in_open = (risk(site(FIRES[fire], own, POINT), places) for own in ([wall(radius / 2, 250)], []))
    assert found == pytest.approx(in_open, rel=0.01)


@pytest.mark.parametrize(
    ("fire", "at", "height", "behind"),
    [
        ("leaning", 12, 3, [25]),
        ("upright", 10, 2, [12, 25]),
        ("bleve", 45, 20, [55, 70]),
        pytest.param("leaning", 10, 2, [12, 16, 22, 30], marks=slow),
        pytest.param("leaning", 10, 6, [12, 16, 22, 30], marks=slow),
        pytest.param("leaning", 15, 8, [16, 22, 30], marks=slow),
    ],
)
def test_a_long_wall_gets_most_of_its_true_credit(fire, at, height, behind):
    effect, places, screens = FIRES[fire], 1j * np.array(behind), [wall(at, height)]
    left = traced(effect, screens, places)[:, 0] / traced(effect, [], places)[:, 0]
    screened, in_open = (site(effect, own, population=crowd(places)) for own in (screens, []))
    found = risk(screened, places)[:, 0] / risk(in_open, places)[:, 0]
    assert (found >= 0.97 * left).all()
    assert (1 - found >= 2 / 3 * (1 - left)).all()
    assert 1 - pll(screened) / pll(in_open) >= 2 / 3 * np.average(
        1 - left, weights=risk(in_open, places)[:, 0]
    )


@pytest.mark.parametrize("fire", FIRES)
@pytest.mark.parametrize("seed", range(2))
def test_a_screen_never_raises_the_risk_and_a_higher_one_never_helps_less(fire, seed):
    rng, effect = np.random.default_rng(seed), FIRES[fire]
    reach = fire_and_reach(effect)[1]
    low = random_screens(rng, reach)
    higher = [(shape, height * rng.choice([1, 1.05, 2])) for shape, height in low]
    homes = {"homes": people(shapely.box(-reach, 0.3 * reach, reach, reach), 3000)}
    places = reach * (rng.uniform(-1.5, 1.5, 300) + 1j * rng.uniform(-0.3, 1, 300))
    figures = []
    for screens in ([], low, higher):
        own = site(effect, screens, population=homes)
        societal = ENGINE.societal_risk(own)
        curve = societal.exceedance()[0]
        figures.append(np.r_[risk(own, places).ravel(), societal.pll[0], curve, societal.scenarios[0].n_max])
    assert (figures[1] <= figures[0] * (1 + 1e-9)).all()
    assert (figures[2] <= figures[1] * (1 + 1e-6)).all()
    assert figures[2].sum() < figures[1].sum() < figures[0].sum()


@pytest.mark.parametrize("fire", FIRES)
@pytest.mark.parametrize("seed", [0, pytest.param(1, marks=slow)])
def test_pll_is_individual_risk_summed_over_the_people(fire, seed):
    rng, effect = np.random.default_rng(seed), FIRES[fire]
    reach = fire_and_reach(effect)[1]
    screens = random_screens(rng, reach)
    homes = [shapely.box(-0.8 * reach, 0.4 * reach, 0.8 * reach, 0.9 * reach), screens[-1][0]]
    own = site(effect, screens, population={str(i): people(one, 100) for i, one in enumerate(homes)})
    expected = []
    for polygon in homes:
        step = np.arange(1500)
        shares = np.column_stack([(step + 0.5) / 1500, step * np.sqrt(2) % 1])
        low, high = np.reshape(polygon.bounds, (2, 2))
        xy = low + shares * (high - low)
        expected.append(100 * risk(own, xy[shapely.contains_xy(polygon, xy)] @ [1, 1j]).mean())
    societal = ENGINE.societal_risk(own)
    assert societal.pll.sum() == pytest.approx(sum(expected), rel=0.025)
    assert societal.deaths == pytest.approx(expected, rel=0.04)


@pytest.mark.parametrize("strip", [0.5, 1.5])
def test_people_in_front_of_a_wall_keep_their_risk_in_a_polygon_that_it_runs_through(strip):
    near = 0.5 * fire_and_reach(LEANING)[1]

    def town(far):
        return {
            "town": {"file": layer(shapely.box(-300, near, 300, far)), "people_per_km2": 1e4, "indoors": 0}
        }

    in_front = pll(site(LEANING, [], population=town(near + strip)))
    high_wall = [wall(near + strip, 60)]
    assert pll(site(LEANING, high_wall, population=town(800))) >= 0.97 * in_front


@pytest.mark.parametrize(
    ("fire", "share", "strip", "turn"),
    [
        *product(FIRES, [0.55], [-0.03, 0, 0.2, 0.7, 3], [0, 35]),
        ("bleve", 0.66, 0.02, 9),
        *product(["bleve"], [0.377, 0.386], [0], [21, 47]),  # the flame reaches a little past the wall
    ],
)
def test_pll_is_individual_risk_summed_also_in_a_thin_strip_at_a_wall(fire, share, strip, turn):
    effect, turned = FIRES[fire], partial(shapely.affinity.rotate, angle=turn, origin=(0, 0))
    reach = fire_and_reach(effect)[1]
    at = share * reach
    town = {
        "file": layer(turned(shapely.box(-300, at - strip, 300, 300))),
        "people_per_km2": 1e4,
        "indoors": 0,
    }
    road, high_wall = turned(line((-100, 0), (100, 0))), (turned(wall(at, reach)[0]), reach)
    own = site(effect, [high_wall], road, population={"town": town}, weather=WEATHER | {"wind_rose": [1]})
    # All accidents are alike, so the risk beside the middle of a long road stands for them.
    ends = np.r_[np.linspace(at - strip, at + 0.04, 10), at + 0.05 * np.geomspace(1, 10 * reach, 150)]
    places = 0.5j * (ends[1:] + ends[:-1]) * np.exp(1j * np.radians(turn))
    expected = 0.01 * 200 * risk(own, places)[:, 0] @ np.diff(ends)
    assert pll(own) == pytest.approx(expected, rel=0.03)


def test_the_open_side_and_the_ground_past_the_end_are_unchanged():
    sites = [site(LEANING, own) for own in ([], [wall(12, 4, -60, 60)])]
    places = np.array([-20j, 5 + 10j, 105 + 20j, -105 + 14j, 20j])
    before, after = (risk(own, places) for own in sites)
    assert (after[:-1] == before[:-1]).all()
    assert after[-1, 0] < 0.9 * before[-1, 0]


def test_the_raster_has_the_shadow_of_the_exact_points():
    bounds = tuple(np.tile(ORIGIN, 2) + np.array([-100, -40, 100, 40]))
    screened = site(UPRIGHT, [wall(10, 2, -40, 40)])
    before, after = (ENGINE.individual_risk(own, 4, bounds).outdoor for own in (site(UPRIGHT), screened))
    x, y = np.meshgrid(np.arange(-98, 100, 4), np.arange(38, -40, -4))
    assert (after[y < 10] == before[y < 10]).all()
    assert after.ravel() == pytest.approx(risk(screened, (x + 1j * y).ravel())[:, 0], rel=0.02, abs=1e-8)


def test_both_sides_of_the_route_die_in_one_event():
    """Each side has a crowd in the lethal heat of one fire. A wall saves only its own."""
    sides = {
        "north": people(shapely.box(-1, 9.5, 1, 10), 300),
        "south": people(shapely.box(-1, -10, 1, -9.5), 50),
    }
    bright = UPRIGHT | {"emissive_power_kw_m2": 150}
    for screens, n in (([], 350), ([wall(9, 60)], 50), ([wall(9, 60), wall(-9, 60)], 0)):
        societal = ENGINE.societal_risk(site(bright, screens, POINT, population=sides))
        assert societal.scenarios[0].n_max == pytest.approx(n, rel=0.01, abs=1e-6)
        assert societal.exceedance()[0] == pytest.approx(FREQUENCY * (n >= LEVELS), abs=1e-12)


def traced_curve(effect, screens, house, persons, winds, step):
    """F at an N, by the ray tracer, for a box beside the road in which nine in ten are indoors."""
    fire, reach = fire_and_reach(effect)
    (west, south, east, north), spots = house.bounds, (np.arange(34) + 0.5) / 34
    accidents, flame = np.arange(west - reach, east + reach, step), ray_tracer.tiles(fire, 150)
    n = np.zeros((len(accidents), len(winds[0])))
    for place in west + (east - west) * spots + 1j * (south + (north - south) * (21 * spots % 1)):
        walls = ray_tracer.edges(screens, place)
        for row in np.flatnonzero(np.abs(accidents - place) < reach):
            n[row] += [0.1, 0.9] @ ray_tracer.lethality(fire, flame, accidents[row], winds[0], place, walls)
    return lambda least: FREQUENCY * step / 1000 * (persons * n / len(spots) >= least).sum(axis=0) @ winds[1]


@pytest.mark.parametrize("seed", [9, 36, *(pytest.param(seed, marks=slow) for seed in (2, 10, 13, 17))])
def test_no_row_of_fn_is_too_low_behind_a_wall_that_ends_by_the_house_under_a_narrow_wind(seed):
    rng = np.random.default_rng(seed)
    x, y, end, height = rng.uniform([0, 8, -8, 4], [10, 22, 8, 8])
    house, screens = shapely.box(x, y, x + 4, y + 4), [wall(7, height, east=x + end)]
    rose = np.eye(72)[rng.integers(22, 51)]
    winds = ray_tracer.wind_directions(rose, 5)
    truth = traced_curve(LEANING, screens, house, 50, [own[winds[1] > 0] for own in winds], step=0.4)
    homes = {"homes": people(house, 50) | {"indoors": 0.9}}
    own = site(LEANING, screens, population=homes, weather=WEATHER | {"wind_rose": rose.tolist()})
    assert truth(1) > 0
    found = ENGINE.societal_risk(own).exceedance()[0]
    assert (found >= [0.95 * truth(1.03 * n) for n in LEVELS]).all()


@pytest.mark.parametrize("sector", range(20, 25))
def test_the_largest_n_and_the_top_of_fn_are_found_where_n_peaks_at_the_end_of_a_route(sector):
    """Behind the gap, N rises steeply toward the accident at x = 4."""
    effect, rose = LEANING | {"area_m2": 80}, np.eye(36)[sector]
    screens, spots = [wall(5, 3, east=-2), wall(5, 3, west=-0.5)], (np.arange(233) + 0.5) / 233
    fire, (winds, shares) = fire_and_reach(effect)[0], ray_tracer.wind_directions(rose, 10)
    flame, places = ray_tracer.tiles(fire, 600), 2 * (144 * spots % 1) - 0.5 + 1j * (8 + 6 * spots)
    dying = [
        ray_tracer.lethality(fire, flame, 4, winds[shares > 0], at, ray_tracer.edges(screens, at))[0]
        for at in places
    ]
    largest = 400 * np.mean(dying, axis=0).max()

    homes = {"homes": people(shapely.box(-0.5, 8, 1.5, 14), 400) | {"indoors": 0}}
    weather = WEATHER | {"wind_rose": rose.tolist()}
    societal = ENGINE.societal_risk(
        site(effect, screens, line((4, 0), (20, 0)), population=homes, weather=weather)
    )
    assert societal.scenarios[0].n_max >= 0.97 * largest > 1
    assert societal.exceedance()[0, 0.97 * largest >= LEVELS].all()


def test_the_largest_n_moves_to_where_no_screen_is():
    blocks = {
        "big": people(shapely.box(-5, 12, 5, 14), 300),
        "small": people(shapely.box(295, 12, 305, 14), 100),
    }
    (found,) = ENGINE.societal_risk(site(UPRIGHT, [wall(10, 60, -60, 60)], population=blocks)).scenarios
    (alone,) = ENGINE.societal_risk(site(UPRIGHT, population={"small": blocks["small"]})).scenarios
    assert found.n_max == pytest.approx(alone.n_max, rel=0.02)
    assert found.worst.x - ORIGIN[0] == pytest.approx(300, abs=5)


def test_people_in_a_building_are_not_hidden_by_it():
    house = shapely.box(-20, 12, 20, 22)
    homes = {"homes": people(house, 100)}
    before, after = (site(UPRIGHT, own, population=homes) for own in ([], [(house, 20)]))
    inside, behind = np.array([12j, 17j, 22j, 20 + 22j]), [23j]
    assert pll(after) == pll(before)
    assert (risk(after, inside) == risk(before, inside)).all()
    assert risk(after, behind)[0, 0] < 0.01 * risk(before, behind)[0, 0]


def test_a_wall_leaves_a_bleves_flame_and_blast():
    """A wall that hides all the heat does what protection against all the heat does."""
    homes, weak = {"homes": people(shapely.box(-40, 42, 40, 44), 100)}, {"indoor_overpressure_kpa": 2}
    no_heat = {"kind": "protection", "hazards": "heat", "indoor_factor": 0, "outdoor_factor": 0}
    expected = site(BLEVE, shape=POINT, measures={"it": no_heat}, population=homes, vulnerability=weak)
    screened = site(BLEVE, [wall(41.5, 250)], POINT, population=homes, vulnerability=weak)
    assert 0 < pll(screened) == pytest.approx(pll(expected), rel=0.03)
    in_flame = site(BLEVE, [wall(10, 250)], POINT)
    assert risk(in_flame, [20j])[0] == pytest.approx(FREQUENCY)


@pytest.mark.parametrize(
    "measure",
    [
        {"kind": "protection", "hazards": "heat", "indoor_factor": 0.2, "outdoor_factor": 0.2},
        {"kind": "protection", "indoor_factor": 0.2, "outdoor_factor": 0.2},
        {
            "kind": "deck",
            "area": layer(shapely.box(-500, -5, 500, 5)),
            "hazards": "heat",
            "frequency_factor": 0.2,
        },
    ],
)
def test_a_factor_on_the_heat_multiplies_what_a_screen_leaves(measure):
    homes, screens = {"homes": people(shapely.box(-30, 12, 30, 25), 100)}, [wall(10, 2, -20, 60)]
    both = site(UPRIGHT, screens, measures={"it": measure}, population=homes)
    assert pll(both) == pytest.approx(0.2 * pll(site(UPRIGHT, screens, population=homes)), rel=0.02)


@pytest.mark.parametrize("chosen", [{}, {"population": "crowd"}, {"population": "crowd", "hazards": "heat"}])
def test_shielding_shortens_the_flux_that_a_screen_then_reduces(chosen):
    fire, screens, place = fire_and_reach(UPRIGHT)[0], [wall(10, 2)], 14j
    shielding = {"it": {"kind": "shielding", "reach_factor": 0.8, **chosen}}
    own = site(UPRIGHT, screens, POINT, shielding, population=crowd(np.array([place])))
    walls = ray_tracer.edges(screens, place)
    share = ray_tracer.seen_share(ray_tracer.tiles(fire, 10_000), 0, np.ones(1), place, walls)
    expected = FREQUENCY * ray_tracer.burns(fire, fire.heat_flux(14 / 0.8) * share)[0]
    assert 0.97 * expected <= pll(own) <= 1.1 * expected
    assert 0.97 * expected <= risk(as_met(own, 0), [place])[0, 0] <= 1.1 * expected


def test_a_fire_in_a_ditch_is_hidden_where_it_burns():
    """The wall stands between the road and the ditch, so it hides the fire only from the road's side."""
    ditch = {"ditch": {"kind": "ditch", "shape": layer(line((-300, 20), (300, 20))), "largest_pool_m2": 100}}
    moved = site(UPRIGHT | {"area_m2": 100}, [wall(12, 2)], line((-300, 20), (300, 20)))
    places = np.array([8j, 30j])
    assert risk(site(UPRIGHT, [wall(12, 2)], measures=ditch), places) == pytest.approx(
        risk(moved, places), rel=0.02
    )


def test_a_barrier_and_a_screen_do_not_hide_the_same_flame_twice():
    barrier, places = {"barrier": {"kind": "barrier", "height": 3}}, np.array([12j, 20j])
    alone = risk(site(UPRIGHT, measures=barrier), places)
    assert risk(site(UPRIGHT, [wall(9, 2)], measures=barrier), places[1:]) == pytest.approx(alone[1:])
    assert (risk(site(UPRIGHT, [wall(9, 8)], measures=barrier), places)[:, 0] < 0.5 * alone[:, 0]).all()


def test_what_is_remembered_changes_no_answer():
    homes, bounds = {"homes": people(shapely.box(-30, 12, 30, 25), 100)}, (*(ORIGIN - 30), *(ORIGIN + 30))

    def figures(engine, own):
        at, raster = engine.risk_at(own, ORIGIN + np.array([0, 15])), engine.individual_risk(own, 10, bounds)
        return at[0, 0], raster.outdoor.sum(), engine.societal_risk(own).pll.sum(), engine.sources_key(own)

    sites = [
        site(UPRIGHT, own, population=homes) for own in ([], [wall(10, 2)], [wall(10, 3)], [wall(11, 3)])
    ]
    found = [figures(ENGINE, own) for own in sites]
    assert found == [figures(Engine(), own) for own in sites]
    assert all(len(set(column)) == len(sites) for column in zip(*found, strict=True))


@pytest.mark.parametrize("seed", range(4))
def test_the_verdict_finds_the_peak_in_a_gap_and_at_a_walls_end(seed):
    """A depot's risk rises toward the plan's east end, and draws the search away from the gap."""
    x, gap = np.random.default_rng(seed).uniform([-90, 0.5], [0, 1])
    screens = [wall(11.3, 30, east=x), wall(11.3 if seed % 2 else 11.1, 30, west=x + gap)]
    given = tables(UPRIGHT, screens, assessment={"plan": layer(shapely.box(-100, 11.5, 100, 40))})
    edge = np.column_stack([x + np.linspace(-2, 3, 200), np.full(200, 11.5)]) @ [1, 1j]
    peak = risk(site(UPRIGHT, screens), edge)[:, 0].max()
    depot = {"frequency": 0.7 * peak, "effect": UPRIGHT}
    given["sources"]["depot"] = source(shapely.Point(105, 30), fire=depot)
    assert run(**given).individual_verdict.value == pytest.approx(peak, rel=0.03)
