"""Small studies with screens. The road runs along y = 0."""

import numpy as np
import shapely

import georisk
from georisk import effects
from georisk.engine import Engine
from georisk.scenarios import build
from tests.assess.studies import ORIGIN, layer, line, source

ROSE = [0.1, 0.2, 0.4, 0.3]
WEATHER = {
    "north": "grid",
    "classes": {"D5": {"stability": "D", "wind_speed": 5, "share": 1}},
    "wind_rose": ROSE,
}
FREQUENCY = 1e-3  # per km, or at a point
ROAD = line((-400, 0), (400, 0))
POINT = shapely.Point(0, 0)
NEGLIGIBLE = 1e-4  # of the risk in the open: a tenth of the lethality at which a footprint ends
LEANING = {"model": "pool_fire", "substance": "pentane", "area_m2": 200}
UPRIGHT = {"model": "pool_fire", "substance": "petrol", "area_m2": 200, "method": "foa"}
BLEVE = {"model": "bleve", "substance": "propane", "tank_volume_m3": 5, "fill": 0.8, "burst_pressure_bar": 20}
ENGINE = Engine()  # shared, so that work remembered under too short a key shows as a wrong answer


def wall(y, height, west=-500, east=500):
    return line((west, y), (east, y)), height


def screen(*screens, **keys):
    """Each is a shape and its height."""
    shapes, heights = zip(*screens, strict=True)
    return {"kind": "screen", "shape": layer(*shapes, h=list(heights)), "height": {"field": "h"}, **keys}


def tables(effect, screens=(), shape=ROAD, measures=None, **more):
    walls = [one for one in screens if not one[0].area]
    buildings = [one for one in screens if one[0].area]
    drawn = {name: screen(*own) for name, own in (("walls", walls), ("buildings", buildings)) if own}
    return {
        "weather": WEATHER,
        "vulnerability": {"clothing_factor": 1},
        "sources": {"road": source(shape, fire={"frequency": FREQUENCY, "effect": effect})},
        "measures": drawn | (measures or {}),
    } | more


def site(*given, **named):
    return build(georisk.Study(**tables(*given, **named)).alternatives["base"]).site


def risk(site, places):
    """Outdoors and indoors, at places x + iy."""
    return ENGINE.risk_at(site, np.column_stack([np.real(places), np.imag(places)]) + ORIGIN)


def pll(site):
    return ENGINE.societal_risk(site).pll.sum()


def fire_and_reach(effect):
    weather = effects.Weather(stability="D", wind_speed=5)
    found = effects.consequence(effect, weather)
    if effect["model"] == "bleve":
        fire = effects.fireball("propane", found.details["mass_kg"], 20, weather=weather)
    else:
        keys = {key: value for key, value in effect.items() if key != "model"}
        fire = effects.pool_fire(**keys, weather=weather)
    return fire, found.footprint.reach


def random_screens(rng, reach):
    """Bent walls and turned buildings beside the road, of sizes that matter to a fire of this reach."""
    found = []
    for _ in range(rng.integers(2, 5)):
        x, y = np.sort(rng.uniform(-1, 1, 3)), rng.uniform(0.15, 0.6) + rng.uniform(-0.08, 0.08, 3)
        found.append((shapely.LineString(reach * np.column_stack([x, y])), rng.uniform(0.02, 0.15) * reach))
    for _ in range(rng.integers(2, 5)):
        x, y, width, depth = reach * rng.uniform([-0.7, 0.35, 0.03, 0.03], [0.7, 0.7, 0.2, 0.1])
        box = shapely.box(x - width, y - depth, x + width, y + depth)
        found.append((shapely.affinity.rotate(box, rng.uniform(0, 90)), rng.uniform(0.05, 0.35) * reach))
    return found
