"""What the measures together do to one scenario. Each harm is changed by itself, and factors multiply."""

from collections import defaultdict
from typing import NamedTuple
from weakref import WeakValueDictionary

import numpy as np

from georisk.effects.effect import Effect
from georisk.engine.case_groups import digest
from georisk.harms import Hazard
from georisk.scenarios.cutting import Pieces
from georisk.scenarios.definitions import Definition
from georisk.scenarios.measure import Measure, Runoff, measures_of
from georisk.scenarios.routes import CutRoute
from georisk.study import Alternative

Factors = tuple[float, float, float]  # on lethality outdoors, on lethality indoors and on reach

_protections: WeakValueDictionary[str, np.ndarray] = WeakValueDictionary()


class Setting(NamedTuple):
    """What an effect is computed anew for. With neither, it is on the route and meets the usual buildings."""

    largest_pool: float | None = None  # m², in a ditch
    air_changes: float | None = None  # an hour, in a building


class Building(NamedTuple):
    """What its people have against a scenario."""

    factors: dict[Hazard, Factors]
    air_changes: float | None


class Sheltering(NamedTuple):
    """How the people of each polygon meet a scenario."""

    protection: np.ndarray | None = None  # (polygons, 3): the factors that all its harms have
    shelter: np.ndarray | None = None  # (polygons,): for the rest, the number of one of `shelters`, from 1
    shelters: tuple[Building, ...] = ()


Acting = list[tuple[str, Measure, tuple[Hazard, ...]]]  # measures by name, with the harms that each changes


def acting_on(alternative: Alternative, scenario: Definition) -> Acting:
    every = ((name, one, one.changes(scenario)) for name, one in measures_of(alternative).items())
    return [(name, one, harms) for name, one, harms in every if harms]


def effect(acting: Acting, scenario: Definition) -> Effect | None:
    """The effect to compute."""
    found = scenario.table.effect
    for _, measure, _ in acting:
        if found:
            found = measure.on_effect(found) or found
    return found


def ditches(acting: Acting) -> dict[str, Runoff]:
    return {name: runoff for name, one, _ in acting if (runoff := one.on_spills())}


def settings(acting: Acting) -> list[Setting]:
    """All that its effect is needed in."""
    pools = [runoff.largest_pool for runoff in ditches(acting).values()]
    rates = [shelter.air_changes for _, one, _ in acting if (shelter := one.on_people())]
    return list(dict.fromkeys(Setting(pool, rate) for pool in (None, *pools) for rate in (None, *rates)))


def lying(acting: Acting, route: CutRoute) -> dict[float | None, np.ndarray]:
    """For each largest pool, or None on the route: the share of the accidents that each piece has.

    Ditches whose shares add up to more than all the spills divide them in that proportion.
    """
    runoffs = ditches(acting)
    taken = sum(
        (one.share * route.pieces.inside[name] for name, one in runoffs.items()), np.zeros(len(route.ditch))
    )
    on_route = np.arange(len(taken)) < len(taken) - len(route.moved_from)
    shares: dict[float | None, np.ndarray] = {None: np.where(on_route, np.maximum(1 - taken, 0), 0.0)}
    for name, one in runoffs.items():
        own = np.where(route.ditch == name, one.share * route.portion / np.maximum(taken, 1), 0.0)
        shares[one.largest_pool] = shares.get(one.largest_pool, 0) + own
    return shares


def reach(acting: Acting, scenario: Definition) -> dict[Hazard, float]:
    """The factor on each harm's distances, all round the source."""
    factors = dict.fromkeys(scenario.harms, 1.0)
    for _, measure, harms in acting:
        if (factor := measure.on_reach()) is not None:
            for harm in harms:
                factors[harm] *= factor
    return factors


def escaping(acting: Acting, scenario: Definition, route: Pieces) -> dict[tuple[Hazard, ...], np.ndarray]:
    """For each set of harms: the share of each piece's accidents from which just those get out.

    An accident whose flames a deck holds in still has its blast. One with no harm left is not counted.
    """
    shares = {scenario.harms: np.ones(len(route.shapes))}
    for name, measure, held in acting:
        if fewer := measure.on_route():
            unchanged = np.where(route.inside[name], fewer.factor, 1.0)
            after: dict[tuple[Hazard, ...], np.ndarray] = defaultdict(lambda: np.zeros(len(route.shapes)))
            for harms, share in shares.items():
                after[harms] += share * unchanged
                after[tuple(harm for harm in harms if harm not in held)] += share * (1 - unchanged)
            shares = {harms: share for harms, share in after.items() if harms}
    return shares


def sheltering(acting: Acting, scenario: Definition, people: Pieces) -> Sheltering:
    for_people = [(name, shelter, harms) for name, one, harms in acting if (shelter := one.on_people())]
    if not for_people:
        return Sheltering()
    # Most of a town has no measure, so only the polygons that have one are worked through.
    helped = np.flatnonzero(np.any([people.inside[name] for name, _, _ in for_people], axis=0))
    factors = np.ones((len(helped), len(scenario.harms), 3))
    # A factor on the lethality of all its harms is kept out of the shelters, which then serve without it too.
    on_all = np.ones((len(helped), 3))
    air_changes = np.full(len(helped), np.inf)  # infinite for those who have no such measure
    for name, shelter, harms in for_people:
        inside = people.inside[name][helped]
        if shelter.air_changes:
            air_changes[inside] = air_changes[inside].clip(max=shelter.air_changes)
        own = shelter.outdoor, shelter.indoor, shelter.reach
        if harms == scenario.harms and shelter.reach == 1:
            on_all[inside] *= own
        else:
            for harm in harms:
                factors[inside, scenario.harms.index(harm)] *= own

    differ = (factors != factors[:, :1]).any(axis=(1, 2)) | np.isfinite(air_changes)
    on_all[~differ] *= factors[~differ, 0]
    protection = _for_everyone(len(people.shapes), helped, on_all) if (on_all < 1).any() else None
    if not differ.any():
        return Sheltering(protection)
    factors, air_changes = factors[differ], air_changes[differ]
    rows = np.column_stack([factors.reshape(len(factors), -1), air_changes])
    _, first, numbers = np.unique(rows, axis=0, return_index=True, return_inverse=True)
    of_polygon = np.zeros(len(people.shapes), int)
    of_polygon[helped[differ]] = 1 + numbers.ravel()
    shelters = tuple(
        Building(dict(zip(scenario.harms, map(tuple, own), strict=True)), rate if rate < np.inf else None)
        for own, rate in zip(factors[first].tolist(), air_changes[first].tolist(), strict=True)
    )
    return Sheltering(protection, of_polygon, shelters)


def _for_everyone(polygons: int, helped: np.ndarray, factors: np.ndarray) -> np.ndarray:
    """A row for each of a town's polygons takes megabytes, so scenarios with the same factors share them."""
    key = digest(polygons, helped, factors)
    if (protection := _protections.get(key)) is None:
        protection = _protections[key] = np.ones((polygons, 3))
        protection[helped] = factors
        protection.flags.writeable = False
    return protection
