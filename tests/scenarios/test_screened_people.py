"""PLL behind screens, where few people bear all of it, against individual risk summed over them."""

import numpy as np
import pytest
import shapely
from shapely import affinity

import georisk
from tests.assess.studies import layer
from tests.scenarios.screened import (
    BLEVE,
    LEANING,
    NEGLIGIBLE,
    POINT,
    ROAD,
    UPRIGHT,
    WEATHER,
    fire_and_reach,
    pll,
    risk,
    screen,
    site,
    tables,
    wall,
)

POINTS, STRIDE = 10946, 6765


def turned(shape, angle):
    return affinity.rotate(shape, angle, origin=(0, 0))


def turned_site(effect, screens, shape, bounds, indoors, angle, rose):
    """With one person in a rectangle, with the whole site turned by some degrees."""
    homes = {"file": layer(turned(shapely.box(*bounds), angle)), "people": 1, "indoors": indoors}
    return site(
        effect,
        [(turned(one, angle), height) for one, height in screens],
        turned(shape, angle),
        population={"homes": homes},
        weather=WEATHER | {"wind_rose": rose},
    )


def summed(own, bounds, indoors, angle):
    """On a Fibonacci lattice that is densest at the middle of the south side, where the gap or end is."""
    (west, south, east, north), step = bounds, np.arange(POINTS)
    u, v = (2 * (step * STRIDE % POINTS) + 1) / POINTS - 1, (step + 0.5) / POINTS
    places = (west + east + u**3 * (east - west)) / 2 + 1j * (south + v**2 * (north - south))
    at = risk(own, places * np.exp(1j * np.radians(angle))) @ [1 - indoors, indoors]
    return np.average(at, weights=u**2 * v)


@pytest.mark.parametrize(
    "seed", [*range(6), *(pytest.param(n, marks=pytest.mark.slow) for n in range(6, 48))]
)
def test_pll_is_individual_risk_summed_also_at_a_gap_and_at_the_end_of_a_screen(seed):
    """People stand in a thin strip, on a small plot or on a field, behind two walls or two buildings."""
    rng, effect = np.random.default_rng(seed), (LEANING, UPRIGHT, BLEVE)[seed % 3]
    reach = fire_and_reach(effect)[1]
    at, gap, length, height = reach * rng.uniform([0.3, 0.01, 0.5, 0.1], [0.45, 0.1, 2, 0.5])
    lines = [shapely.LineString([(side * gap / 2, at), (side * length, at)]) for side in (-1, 1)]
    screens = [(one.buffer(1, cap_style="flat") if seed % 2 else one, height) for one in lines]
    width, depth = [(2 * length, 0.6), (5, 1.5), (3 * gap, 15), (2 * length, reach)][seed % 4]
    x, y = rng.choice([0, length]) if width < length else 0, at + rng.uniform(1.1, 3)
    shape = POINT if x == 0 and width > 5 and seed % 5 < 2 else ROAD
    rose, indoors, angle = rng.dirichlet(np.full(8, 0.5)).tolist(), rng.choice([0, 0.9]), rng.uniform(0, 90)
    given = shape, (x - width / 2, y, x + width / 2, y + depth), indoors, angle, rose
    least = NEGLIGIBLE * pll(turned_site(effect, [], *given))
    own = turned_site(effect, screens, *given)
    assert least > 0
    assert max(pll(own), least) == pytest.approx(max(summed(own, *given[1:4]), least), rel=0.03)


@pytest.mark.parametrize("seed", range(4))
def test_a_second_screen_that_hides_next_to_nothing_does_not_seem_to_cost_lives(seed):
    """It changes where the people are sampled, and that moves PLL more than the screen does."""
    reach, rng = fire_and_reach(UPRIGHT)[1], np.random.default_rng(seed)
    homes = {"file": layer(shapely.box(-60, 0.3 * reach, 60, reach)), "people": 100, "indoors": 0}
    measures = {
        "wall": screen(wall(0.35 * reach, 6, -30, 30)),
        "kerb": screen(wall(rng.uniform(0.4, 0.7) * reach, 0.1, *rng.uniform([-60, 20], [-20, 60]))),
    }
    study = georisk.Study(**tables(UPRIGHT, measures=measures, population={"homes": homes}))
    rows = georisk.run(study, progress=False)["base"].measures.set_index("measure")
    assert rows.loc["wall", "deaths_averted"] > 0
    assert 0 <= rows.loc["kerb", "pll_reduction"] < 0.01
    assert rows.loc["kerb", "deaths_averted"] >= 0
