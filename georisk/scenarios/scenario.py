"""One scenario: what the study says of it, how often it happens, and its cases as the engine takes them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np

from georisk.effects import Consequence
from georisk.effects.line_of_sight import Radiator, radiation
from georisk.engine.site import Case, Rose, Scenario
from georisk.errors import StudyError
from georisk.footprints import Field, Footprint, Harms
from georisk.footprints.heat import Heat
from georisk.harms import Hazard
from georisk.language.messages import Message
from georisk.scenarios import mitigation, screens, stated_zones
from georisk.scenarios.cutting import Pieces, exposure
from georisk.scenarios.definitions import Definition
from georisk.scenarios.mitigation import Setting
from georisk.scenarios.people import kept_clear
from georisk.scenarios.routes import CutRoute
from georisk.study import Alternative, limits
from georisk.study.schema.weather import Condition


@dataclass(frozen=True, eq=False, kw_only=True)
class TracedScenario(Scenario):
    """The one record of a scenario. The engine reads its cases, and a reviewer the rest.

    Frequencies are per year on the whole source, with every factor and measure. They count an accident also
    in weather in which it harms nobody.
    """

    definition: Definition
    consequences: Mapping[str, Consequence]  # by weather class, after the measures that hold all round
    in_ditches: Mapping[str, Mapping[str, Consequence]]  # the same, for each ditch that its spills run to
    by_condition: Mapping[Condition, float]
    by_feature: np.ndarray

    @property
    def source(self) -> str:
        return self.definition.source

    def name_in(self, ditch: str) -> str:
        """What the tables of effects call it where it lies in a ditch."""
        return f"{self.name} ({ditch})"

    @property
    def frequency(self) -> float:
        return float(sum(self.by_condition.values()))


def scenario(
    alternative: Alternative,
    definition: Definition,
    route: CutRoute,
    people: Pieces | None,
    consequences: Mapping[Setting, Mapping[str, Consequence]],
) -> TracedScenario:
    """`consequences` is by setting and weather class, and empty for an effect that is not computed yet."""
    acting = mitigation.acting_on(alternative, definition)
    reach, pieces = mitigation.reach(acting, definition), route.pieces
    escaping = mitigation.escaping(acting, definition, pieces)
    lying = mitigation.lying(acting, route)
    sheltering = mitigation.sheltering(acting, definition, people) if people else mitigation.Sheltering()
    met = screens.meeting(alternative, definition)
    is_screened = any(some for _, some in met)

    @cache  # here and below, so that cases with the same footprint share one object
    def shortened(consequence: Consequence) -> Consequence:
        _check_reach(definition, consequence.footprint)
        return consequence.shortened(reach)

    def computed(setting: Setting) -> dict[str, Consequence]:
        own, classes = consequences.get(setting), alternative.spec.weather.classes or [""]
        return {weather: shortened(own[weather]) for weather in classes} if own else {}

    @cache
    def stated(footprint: Footprint) -> Harms:
        _check_reach(definition, footprint)
        return Harms({definition.harms[0]: footprint}).shortened(reach)

    def harms_in(condition: Condition, setting: Setting) -> list[tuple[Harms, np.ndarray | None]]:
        """Each with the features that have it; None is all of them."""
        if definition.strip:
            return [(stated(definition.strip), None)]
        if consequences:
            harms = shortened(consequences[setting][condition.weather]).harms
            return [(harms, None)] if harms else []
        zones = stated_zones.footprints(alternative, definition, condition)
        return [(stated(footprint), features) for footprint, features in zones]

    @cache
    def footprints(
        harms: Harms, ventilated: tuple[Harms, ...], hazards: tuple[Hazard, ...]
    ) -> tuple[Footprint, tuple[Field, ...]] | None:
        """Of the harms that get out: as in the open, and as in each shelter."""
        if (left := harms.only(hazards)) is None:
            return None
        inside = zip(ventilated, sheltering.shelters, strict=True)
        return left.worst, tuple((own.only(hazards) or left).sheltered(one.factors) for own, one in inside)

    @cache
    def heats(radiator: Radiator | None, harms: Harms, hazards: tuple[Hazard, ...]) -> tuple[Heat, ...]:
        left = harms.only(hazards)
        return (
            screens.heats(radiation(radiator), left, reach, sheltering.shelters) if radiator and left else ()
        )

    def cases_in(condition: Condition, pool: float | None, rate: np.ndarray) -> Iterator[Case]:
        in_wind = definition.table.direction == "wind" and len(condition.rose) > 1 and not definition.strip
        rose = Rose(condition.rose, alternative.north) if in_wind else Rose()
        period = list(alternative.spec.periods).index(condition.period)
        radiator = (
            consequences[Setting(pool)][condition.weather].radiator if is_screened and consequences else None
        )
        for harms, features in harms_in(condition, Setting(pool)):
            ventilated = tuple(
                harms_in(condition, Setting(pool, one.air_changes))[0][0] if one.air_changes else harms
                for one in sheltering.shelters
            )
            for hazards, share in escaping.items():
                own = rate * share if features is None else rate * share * features[pieces.feature]
                if condition.share and own.any() and (found := footprints(harms, ventilated, hazards)):
                    footprint, sheltered = found
                    case = Case(footprint, own, period, condition.share, rose, condition.weather, sheltered)
                    yield from screens.behind(case, heats(radiator, harms, hazards), met)

    size = exposure(pieces.shapes) * sum(escaping.values()) * sum(lying.values())
    cases: list[Case] = []
    by_condition, by_piece = {}, np.zeros(len(size))
    for condition, rate in definition.rates(alternative).items():
        rate = rate[pieces.feature]
        by_piece += condition.share * rate * size
        by_condition[condition] = float(condition.share * rate @ size)
        for pool, share in lying.items():
            cases += cases_in(condition, pool, rate * share)
    ditches = mitigation.ditches(acting)
    return TracedScenario(
        name=definition.name,
        cases=tuple(cases),
        along_track=definition.table.direction == "track",
        protection=sheltering.protection,
        shelter=sheltering.shelter,
        clear=kept_clear(alternative, definition.source, people) if people and definition.strip else None,
        definition=definition,
        consequences=computed(Setting()),
        in_ditches={
            name: computed(Setting(one.largest_pool)) for name, one in ditches.items() if name in route.ditch
        },
        by_condition=by_condition,
        by_feature=np.bincount(pieces.feature, by_piece),
    )


def _check_reach(definition: Definition, footprint: Footprint | None) -> None:
    if footprint and footprint.reach > limits.REACH:
        fault = Message("scenarios.reaches_too_far", reach=footprint.reach, limit=limits.REACH)
        raise StudyError(fault.at(*definition.keys))
