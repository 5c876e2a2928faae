"""Work that alternatives and trials share, against the same computed the long way."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

import georisk
from georisk.assess import screen_gaps
from georisk.assess.coordinates import as_xy
from georisk.assess.evaluation import RiskEvaluation
from georisk.assess.highest_risk import RiskSearch
from georisk.assess.societal import largest_n
from georisk.engine import Engine
from georisk.scenarios import build
from tests.assess.studies import ORIGIN, chord, circle, dot, layer, line, people, run, source
from tests.scenarios.screened import ENGINE, LEANING, UPRIGHT, pll, risk, site, tables, wall

ROAD = line((-150, 0), (10, 7), (150, 0))
BESIDE = layer(shapely.box(-50, -20, 40, 20))
GUARD_RAIL = {"kind": "frequency", "area": BESIDE, "frequency_factor": 0.2}


def ditch(y):
    return {"kind": "ditch", "shape": layer(line((-60, y), (60, y))), "largest_pool_m2": 100, "within": 500}


@pytest.mark.parametrize(
    ("measure", "is_shared"),
    [
        (ditch(15), True),
        (GUARD_RAIL | {"scenarios": "pool"}, True),
        (GUARD_RAIL, False),
        (GUARD_RAIL | {"frequency_factor": 1}, True),
        (ditch(480), True),
    ],
)
def test_the_tiles_of_long_footprints_are_shared_unless_a_measure_changes_them(measure, is_shared):
    road = source(ROAD, pool={"frequency": 1e-3, "effect": UPRIGHT}, gas=circle(1e-5, 1100))
    study = georisk.Study(sources={"road": road}, alternatives={"safer": {"measures": {"it": measure}}})
    before, after = (build(one).site for one in study.alternatives.values())
    computed = []
    engine = Engine(lambda what, done, total: computed.append(what) if done else None)
    engine.individual_risk(before, 1)
    first = len(computed)
    raster = engine.individual_risk(after, 1)
    assert (len(computed) - first < first / 2) == is_shared

    np.testing.assert_array_equal(raster.outdoor, Engine().individual_risk(after, 1).outdoor)
    rows, columns = np.indices(raster.shape)[:, ::5, ::97].reshape(2, -1)
    xy = np.column_stack([raster.west + columns + 0.5, raster.north - rows - 0.5])
    exact = Engine().risk_at(after, xy)[:, 0]
    assert exact.max() > 1e-5  # some are in the fire
    assert raster.outdoor[rows, columns] == pytest.approx(exact, rel=0.02, abs=1e-8)


def test_the_zones_of_use_are_those_of_a_raster_with_every_shadow():
    ground = layer(shapely.box(-50, 5, 50, 35))
    given = tables(
        UPRIGHT,
        [wall(10, 4, -20, 0), wall(10, 8, 3, 15)],
        assessment={"site": ground},
        criteria={"land_use": {"classes": [{"distance": 0, "uses": "homes"}]}},
        grid={"cell_size": 0.5, "bounds": (ground.total_bounds + np.array([-1, -1, 1, 1])).tolist()},
    )
    given["sources"]["road"]["scenarios"]["gas"] = circle(1e-6, 60)  # it crosses 1e-7 at 33 m
    result = run(**given)
    zones, drawn = result.use_zones, result.zones.set_index("level").intersection(ground.union_all())
    for level, is_above in (
        (1e-5, zones.uses == ""),
        (1e-7, (zones.uses == "") | (zones.uses_in_alarp != "")),
    ):
        assert (zones[is_above].union_all() ^ drawn[level]).area < 0.002 * drawn[level].area
    in_open = run(**given | {"measures": {}}).use_zones
    assert zones[zones.uses == ""].area.sum() < 0.9 * in_open[in_open.uses == ""].area.sum()


def test_a_factor_on_all_harms_multiplies_that_on_one_harm():
    """The first is kept apart from the shelters. Here it is also given harm by harm."""

    def protection(factor, **keys):
        return {"kind": "protection", "indoor_factor": factor, "outdoor_factor": factor, **keys}

    homes, screens = {"homes": people(shapely.box(-30, 4, 30, 25), 100)}, [wall(10, 2, -20, 60)]
    apart = {"facade": protection(0.3, hazards="heat"), "escape": protection(0.5)}
    by_harm = {"heat": protection(0.15, hazards="heat"), "flame": protection(0.5, hazards="flame")}
    found, expected = (
        pll(site(UPRIGHT, screens, measures=own, population=homes)) for own in (apart, by_harm)
    )
    assert found == pytest.approx(expected, rel=0.002)


def test_tables_and_shadows_serve_traffic_at_other_hours():
    homes = {"homes": people(shapely.box(-30, 12, 30, 25), 100) | {"presence": {"day": 0.2, "night": 1}}}
    facade = {"facade": {"kind": "protection", "hazards": "heat", "indoor_factor": 0.3, "within": 15}}
    engine, found = Engine(), []
    for by_day, places in ((0.3, [14j, 20j]), (0.9, [17j, 20j, 14j, 17j])):
        given = tables(LEANING, [wall(10, 3, -20, 60)], measures=facade, population=homes)
        given["sources"]["road"]["traffic_share"] = {"day": by_day, "night": 1 - by_day}
        own, xy = build(georisk.Study(**given).alternatives["base"]).site, as_xy(np.array(places)) + ORIGIN
        shared, fresh = (
            np.r_[
                one.societal_risk(own).pll.sum(),
                one.societal_risk(own).exceedance()[0],
                *one.risk_at(own, xy),
            ]
            for one in (engine, Engine())
        )
        np.testing.assert_array_equal(shared, fresh)
        found.append(shared[0])
    assert found[1] < found[0] / 2


def test_a_search_for_rivals_looks_into_gaps_but_not_into_all_of_a_town(monkeypatch):
    """Gas gives most of the risk, and a depot the highest. The gap has a share of that."""
    screens = [wall(11.3, 30, east=-40), wall(11.3, 30, west=-39.5)]
    given, plan = tables(UPRIGHT, screens), layer(shapely.box(-100, 11.5, 100, 40)).geometry.to_numpy()
    beam = risk(site(UPRIGHT, screens), np.linspace(-41, -38, 100) + 11.5j)[:, 0].max()
    given["sources"]["road"]["scenarios"]["gas"] = circle(beam, 1000)
    given["sources"]["depot"] = source(shapely.Point(100, 30), fire=circle(3 * beam, 20))
    alternative = georisk.Study(**given).alternatives["base"]
    search = RiskEvaluation(alternative, build(alternative), ENGINE).search

    places, _, found = search.samples(plan, 0.3)
    assert found[places.real < ORIGIN[0], 0].max() == pytest.approx((0.8 + 1) * beam, rel=0.1)
    monkeypatch.setattr(screen_gaps, "_MOST_RIVALS", 0)
    fewer = search.samples(plan, 0.3)
    assert len(fewer.places) < len(places)
    assert fewer.risk.max() == pytest.approx(found.max(), rel=0.002)


def test_a_ditch_does_not_raise_the_ceiling_of_a_far_cloud():
    road = source(ROAD, pool={"frequency": 1e-3, "effect": UPRIGHT}, gas=circle(1e-5, 1100))
    alternative = georisk.Study(sources={"road": road}, measures={"it": ditch(15)}).alternatives["base"]
    evaluation = RiskEvaluation(alternative, build(alternative), ENGINE)
    places = np.array([0, 8j, 15j, 55 + 20j, 500j]) + ORIGIN @ [1, 1j]
    ceiling = evaluation.search.bounds[0].ceiling(places, np.ones(len(places)))
    assert (ceiling >= evaluation.risk_at(places).max(axis=1)).all()
    assert ceiling[-1] < 1.5 * 1e-5 * ROAD.length / 1000


@pytest.mark.parametrize("inside", [-3, 0.05, 0.3, 1.5])
def test_a_slope_is_left_to_the_edge_but_a_ridge_just_within_it_is_found(inside):
    """With the wind one way across the road, risk is highest on the line of the cloud's centre."""
    cloud = circle(1e-4, 4, offset=30) | {"direction": "wind"}
    weather = {"wind_rose": np.eye(72)[36].tolist()}
    result = run(weather=weather, sources={"road": source(line((-500, 0), (500, 0)), cloud=cloud)})
    ground = layer(shapely.box(-50, 30 - inside, 50, 50)).geometry.to_numpy()
    across = np.linspace(30 - inside, 35, 500) * 1j + ORIGIN @ [1, 1j]
    _, _, found = result._risk.search.samples(ground)
    assert 0 < found.max() == pytest.approx(result._risk.risk_at(across).max(), rel=0.002)
    assert inside > 0 or len(found) < 1500


TOWN = people(shapely.Point(0, -60).buffer(45), 300)


@pytest.mark.parametrize("distance", [12, 19, 21, 200])
def test_a_shelter_counts_wherever_a_footprint_reaches_it(distance):
    """The long way has all people in one layer, and so takes no short cut for the small ones."""
    facade = {"kind": "protection", "population": "home", "hazards": "heat", "indoor_factor": 0.2}
    escape = {"kind": "protection", "population": "home", "indoor_factor": 0.5, "outdoor_factor": 0.5}
    layers = {"town": TOWN, "shop": people(dot(-50, 8), 5), "home": people(dot(50, distance), 20)}
    given = tables(LEANING, measures={"facade": facade, "escape": escape}, population=layers)
    given["sources"]["road"]["scenarios"]["blast"] = circle(1e-4, 20)
    own = build(georisk.Study(**given).alternatives["base"]).site
    found = ENGINE.societal_risk(own)
    expected = Engine().societal_risk(replace(own, people=replace(own.people, layer=None)))
    assert found.deaths == pytest.approx(expected.deaths, rel=0.02)
    assert found.pll.sum(axis=1) == pytest.approx(expected.pll.sum(axis=1), rel=0.01)


def test_curves_need_only_the_scenarios_that_can_kill_one_person():
    """Ten people who all die, or each with a chance of a tenth or a hundredth."""
    scenarios = {f"kills {share}": circle(1e-4, 50, share, share) for share in (1, 0.11, 0.01)}
    road = source(line((-500, 0), (500, 0)), **scenarios)
    evaluation = run(sources={"road": road}, population={"home": people(dot(0, 30), 10)})._risk
    for_curves = evaluation.for_curves(np.ones(1), largest_n(evaluation.societal))
    assert for_curves.fn["frequency"][0] == pytest.approx(2e-4 * chord(50, 30), rel=0.01)
    assert for_curves.fn.equals(evaluation.fn)
    assert not for_curves.societal.pll[2].any()


def test_the_solver_counts_a_scenario_that_kills_one_only_among_many():
    """With N below 1 the small accidents are on no curve. At 1 they are far above the upper line."""
    road = source(line((-500, 0), (500, 0)), small=circle(1e-2, 50, 0.001, 0.001))
    result = run(sources={"road": road}, population={"home": people(dot(0, 30), 10)})
    assert result.most_people("home", risk="societal").value == pytest.approx(1000, rel=0.005)


@pytest.mark.parametrize("hidden", [(-60, -20), (20, 60)])
def test_the_peak_on_open_ground_stands_only_if_no_screen_hides_it(hidden):
    grounds = layer(shapely.box(-45, 14, -35, 20), shapely.box(35, 15, 45, 20)).geometry.to_numpy()
    alternative = georisk.Study(**tables(UPRIGHT, [wall(13, 30, *hidden)])).alternatives["base"]
    evaluation = RiskEvaluation(alternative, build(alternative), ENGINE)
    peak = evaluation.search.in_any(grounds) - ORIGIN @ [1, 1j]
    assert not hidden[0] < peak.real < hidden[1]
    assert peak.imag == pytest.approx(14 if peak.real < 0 else 15, abs=0.01)


def test_no_screen_seems_to_raise_the_risk_in_the_table_of_measures(monkeypatch):
    """Here every search without the screen ends well short of the peak."""
    plan = {"plan": layer(shapely.box(-40, 14, 40, 20))}
    result = run(**tables(UPRIGHT, [wall(13, 30, 20, 60)], assessment=plan))
    assert result.individual_verdict.y == pytest.approx(ORIGIN[1] + 14)
    monkeypatch.setattr(RiskSearch, "highest_of_each", lambda *_: ORIGIN @ [1, 1j] + 18j)
    assert result.measures["individual_reduction"][0] == pytest.approx(0, abs=1e-9)
