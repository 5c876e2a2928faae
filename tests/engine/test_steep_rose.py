"""Nearly all the wind in one sector, so that risk changes fast where a footprint's side passes its edge."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from georisk.engine import Engine
from georisk.engine.site import Case, People, Rose, Scenario, Site, Source
from georisk.footprints import Field, Zone
from tests.engine.sites import STENCIL, assert_same_curve, circle, people, site, slow_risk

ROAD = shapely.LineString([(-1500, 0), (1500, 0)])


def steep(sectors, windy, rest):
    shares = np.full(sectors, rest / sectors)
    shares[windy] += 1 - rest
    return Rose(tuple(shares))


@pytest.mark.parametrize(
    "zone", [circle(290, offset=28), circle(685, offset=1040), Zone("plume", 1438, 1, 0.1, 998)]
)
def test_individual_risk_around_a_point(zone):
    tank = site(shapely.Point(0, 0), [zone], 1e-5, rose=steep(12, 5, 0.08))
    rng = np.random.default_rng(0)
    places = tank.sources[0].reach * rng.uniform(0.6, 1, 300) * np.exp(2j * np.pi * rng.random(300))
    xy = np.c_[places.real, places.imag]
    near = slow_risk(tank, (xy[:, None] + STENCIL).reshape(-1, 2), 1, 14_400)[:, 0].reshape(len(xy), -1)
    assert (Engine().risk_at(tank, xy)[:, 0] >= 0.98 * near.min(axis=1) - 1e-10).all()


def cone_events(houses, persons, cone, rose):
    """N and the frequency of every event, for houses that are points. Bearings are in turns."""
    n, frequency, wind = [], [], np.r_[0, rose.toward(7200).cumsum()]
    for accident in np.arange(-1499.9, 1500, 0.2):
        reached = np.abs(houses - accident) < cone.length
        bearing = 0.25 - np.angle(houses[reached] - accident) / (2 * np.pi)
        ends = np.r_[bearing - cone.angle / 720, bearing + cone.angle / 720]
        order = ends.argsort()
        n.append(np.cumsum(np.r_[persons[reached], -persons[reached]][order])[:-1])
        frequency.append(np.diff(np.interp(ends[order], np.linspace(0, 1, 7201), wind)) * 1e-8 * 0.2)
    return np.concatenate(n), np.concatenate(frequency)


@pytest.mark.parametrize("x", [-350, -310, -275, -200, -90])
def test_a_house_that_the_wind_reaches_only_from_the_rim(x):
    cone, rose = Zone("cone", 600, 1, 0, angle=31), steep(8, 2, 0)
    house = people([shapely.box(x - 1, -330, x + 1, -328)], [25])
    found = Engine().societal_risk(site(ROAD, [cone], 1e-5, house, rose))
    n, frequency = cone_events(np.array([x - 329j]), np.array([25.0]), cone, rose)
    assert found.pll.sum() == pytest.approx(n @ frequency, rel=0.02)
    assert found.scenarios[0].n_max == pytest.approx(25)


@pytest.mark.parametrize("seed", range(3))
def test_the_curve_of_many_tiny_houses(seed):
    rng = np.random.default_rng(seed)
    cone, rose = Zone("cone", 700, 1, 0, angle=rng.uniform(10, 40)), steep(36, rng.integers(3, 7), 0.05)
    houses, persons = rng.uniform((-400, -600), (400, -150), (40, 2)) @ [1, 1j], rng.uniform(5, 40, 40)
    squares = shapely.buffer(shapely.points(houses.real, houses.imag), 0.1, cap_style="square")
    found = Engine().societal_risk(site(ROAD, [cone], 1e-5, people(squares, persons), rose))
    n, frequency = cone_events(houses, persons, cone, rose)
    assert found.pll.sum() == pytest.approx(n @ frequency, rel=0.01)
    assert_same_curve(
        found.exceedance()[0], lambda levels: np.array([frequency[n >= at].sum() for at in levels])
    )


@pytest.mark.parametrize("seed", range(6))
def test_the_largest_n_where_a_narrow_zone_grazes_people_at_the_edge_of_the_wind(seed):
    rng = np.random.default_rng(seed)
    offset, length, width = rng.uniform((30, 4, 1.5), (100, 12, 3))
    zone = Zone("rectangle", length, 1, 0, width, offset=offset)
    # The wind blows toward north, give or take 15°. Only from the road's east end does it reach the yard.
    turned = shapely.affinity.rotate(shapely.box(-width / 2, offset, width / 2, offset + length), -15, (0, 0))
    yard = shapely.box(turned.centroid.x, 0, 200, 200)
    road = shapely.LineString([(-300, 0), (0, 0)])
    found = Engine().societal_risk(site(road, [zone], 1e-5, people([yard], [yard.area]), steep(12, 6, 0)))
    assert found.scenarios[0].n_max == pytest.approx(turned.intersection(yard).area, rel=0.03)


@pytest.mark.parametrize("sectors", [12, 36, 72])
@pytest.mark.parametrize("windy", [1, 3])
def test_houses_beside_the_route_are_hit_though_the_wind_reaches_them_from_few_metres(sectors, windy):
    """In a wind toward t, a cone of half angle h is y (tan(t + h) − tan(t − h)) wide, y from the route."""
    rng = np.random.default_rng(sectors + windy)
    shares, half = np.zeros(sectors), np.radians(5)
    shares[np.arange(windy) + sectors // 2 - windy // 2] = 1 / windy
    toward = np.linspace(-1, 1, 2001) * np.pi * windy / sectors
    width = np.mean(np.tan(toward + half) - np.tan(toward - half))
    for x, y, side in rng.uniform((-400, 4, 2), (400, 40, 10), (8, 3)):
        # A broad field in a calm direction must not make the steps any longer.
        crowd = people([shapely.box(x, y, x + side, y + side), shapely.box(-900, -300, 900, -2)], [100, 5000])
        cone = Zone("cone", 500, 1, 0, angle=10)
        found = Engine().societal_risk(site(ROAD, [cone], 1e-5, crowd, Rose(tuple(shares))))
        assert found.pll.sum() == pytest.approx(100 * 1e-8 * (y + side / 2) * width, rel=0.01)


@pytest.mark.parametrize("y", [15, 60, 200])
def test_a_smooth_plume_finds_a_school_in_the_one_wind_of_the_day(y):
    """The night's wind is even, but nobody is there then. A plume is √(2π) σ wide, summed across."""

    def lethality(u, v):
        across = np.exp(-0.5 * (v / (0.05 * np.abs(u) + 1e-9)) ** 2) * (u > 0)
        return np.stack([across] * 3, axis=-1)

    plume, day = Field.sample(lethality, 2000), steep(72, 36, 0)
    cases = tuple(Case(plume, np.array([1e-5]), *each) for each in [(0, 0.1, day), (1, 0.9, Rose())])
    source = Source("road", "line", np.array([ROAD]), (Scenario("gas", cases),))
    for x in np.linspace(0, 200, 7):
        school = np.array([shapely.box(x - 1, y - 1, x + 1, y + 1)])
        pupils = People(school, np.array([[100.0, 0]]), np.zeros((1, 2)), np.arange(2), np.ones(2))
        found = Engine().societal_risk(Site((source,), pupils))
        assert found.pll.sum() == pytest.approx(100 * 1e-9 * np.sqrt(2 * np.pi) * 0.05 * y, rel=0.01)


@pytest.mark.parametrize("x", np.linspace(0, 70, 8))
def test_a_house_has_its_own_deaths_beside_a_town_that_has_nearly_all(x):
    """In an even wind a cone covers a place its share of the time, from all the route within its length."""
    house, town = shapely.box(x, 62, x + 19, 81), shapely.box(-600, 97, 600, 597).segmentize(100)
    crowd = replace(people([house, town], [10, 3000]), layer=np.arange(2))
    found = Engine().societal_risk(site(ROAD, [Zone("cone", 265, 1, 0, angle=29)], 1e-5, crowd))
    within = np.mean(2 * np.sqrt(265**2 - np.linspace(62, 81) ** 2))
    assert found.deaths[0] == pytest.approx(10 * 1e-8 * within * 29 / 360, rel=0.01)
