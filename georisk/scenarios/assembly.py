"""Putting an alternative's frequencies, footprints, people and measures together."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Literal

import numpy as np

from georisk.engine.site import Site, Source, Uncut
from georisk.engine.workers import Progress
from georisk.errors import Faults, StudyError
from georisk.inputs.forms import Pert
from georisk.inputs.validation import walk
from georisk.language.messages import Message
from georisk.scenarios import coverage, gaps, grid, idle_alternatives, idle_keys, idle_measures, traffic
from georisk.scenarios.consequences import Consequences, consequences, gathered
from georisk.scenarios.cutting import Pieces
from georisk.scenarios.definitions import Definition, definitions
from georisk.scenarios.model import Model
from georisk.scenarios.people import Occupancy, occupancy
from georisk.scenarios.routes import cut_route
from georisk.scenarios.scenario import TracedScenario, scenario
from georisk.study import Alternative, Study


def build(alternative: Alternative, progress: Progress | None = None, *, physics: bool = True) -> Model:
    """Raises StudyError, and before any physics where it can.

    Without `physics`, computed effects have no footprints: such a model can be checked but not run.
    """
    with _naming(alternative):
        model = _assembled(alternative, physics=False)
        return with_physics(model, progress) if physics else model


def build_trial(alternative: Alternative, *, physics: bool = True) -> Model:
    """The same in one pass, for a change to an alternative whose physics is known and so costs no wait."""
    with _naming(alternative):
        return _assembled(alternative, physics)


def build_all(study: Study, progress: Progress | None = None) -> dict[str, Model]:
    """The model of each alternative, or the faults of them all: first those that need no physics."""
    models = _for_each(study, lambda alternative: _assembled(alternative, physics=False))
    models = _for_each(study, lambda alternative: with_physics(models[alternative.name], progress))
    idle = idle_keys.warnings(models)
    for name, model in models.items():
        model.warnings.extend([*idle[name], *idle_measures.warnings(model)])
        if parent := model.alternative.based_on:
            model.warnings.extend(idle_alternatives.warnings(model, models[parent]))
    return models


def named(alternative: Alternative, message: Message) -> Message:
    """A message that begins with its alternative, unless that is the base."""
    return message.in_alternative(alternative.name if alternative.based_on else None)


@contextmanager
def _naming(alternative: Alternative) -> Iterator[None]:
    try:
        yield
    except StudyError as error:
        raise type(error)(*(named(alternative, fault) for fault in error.faults)) from None


def _for_each(study: Study, step: Callable[[Alternative], Model]) -> dict[str, Model]:
    models, refused = {}, {}
    for name, alternative in study.alternatives.items():
        try:
            models[name] = step(alternative)
        except StudyError as error:
            refused[name] = error.faults
    faults = Faults()
    for name, own in refused.items():
        alternative = study.alternatives[name]
        inherited = refused.get(alternative.based_on or "", ())
        faults += [named(alternative, fault) for fault in own if fault not in inherited]
    faults.refuse()
    return models


def _assembled(alternative: Alternative, physics: bool) -> Model:
    faults, defined, people = Faults(), [], None
    for name in alternative.spec.sources:
        with faults.at():
            defined += definitions(alternative, name)
    faults.refuse()
    with faults.at():
        coverage.check_names(alternative, defined)
    with faults.at():
        people = occupancy(alternative, defined)
    with faults.at():
        computed = consequences(alternative, defined, None) if physics and not faults else {}
        sources, scenarios = _sources(alternative, defined, people.pieces if people else None, computed)
    faults.refuse()
    assert people
    return _model(alternative, sources, scenarios, people)


def with_physics(model: Model, progress: Progress | None = None) -> Model:
    """A model that was built without, with the footprints of its computed effects."""
    alternative, defined = model.alternative, [one.definition for one in model.scenarios]
    if not any(one.table.effect for one in defined):
        return model
    computed = consequences(alternative, defined, progress)
    return _model(
        alternative, *_sources(alternative, defined, model.occupancy.pieces, computed), model.occupancy
    )


def _sources(
    alternative: Alternative, defined: list[Definition], people: Pieces | None, computed: Consequences
) -> tuple[list[Source], list[TracedScenario]]:
    """`people` is None if they have faults of their own, and only those of the sources are still wanted."""
    routes = {name: cut_route(alternative, name) for name in alternative.spec.sources}
    faults, sources, scenarios = Faults(), [], []
    with faults.at():
        coverage.check_effects(alternative, defined, routes)
    for definition in defined:
        with faults.at():
            route = routes[definition.source]
            scenarios.append(scenario(alternative, definition, route, people, computed.get(definition, {})))
    if len(scenarios) < len(defined):  # some frequencies may not be readable
        faults.refuse()
    used = {name: traffic.in_use(alternative, name, defined) for name in routes}
    tracks = traffic.tracks(alternative, used)
    for name, route in routes.items():
        shapes, feature = route.pieces.shapes, route.pieces.feature
        own = tuple(one for one in scenarios if one.source == name)
        idle = tuple(np.flatnonzero(~used[name][feature]).tolist())
        kind: Literal["line", "point"] = "line" if name in tracks else "point"
        uncut = Uncut(gaps.closed(alternative)[name], feature[: len(feature) - len(route.moved_from)])
        source = Source(name, kind, shapes, own, moved_from=route.moved_from, idle=idle, uncut=uncut)
        if name in tracks and any(one.definition.strip for one in own):
            onward = tuple(each for other, each in tracks.items() if other != name)
            source = replace(source, trains=tracks[name].trains[feature], onward=onward)
        sources.append(source)
    with faults.at("grid"):
        grid.cell_size(alternative.spec.grid, sources)
    faults.refuse()
    return sources, scenarios


def _model(
    alternative: Alternative, sources: list[Source], scenarios: list[TracedScenario], people: Occupancy
) -> Model:
    warnings = [
        *people.warnings,
        *_scenario_warnings(scenarios),
        *_rose_warnings(alternative, scenarios),
        *gathered(scenarios, lambda consequence: consequence.warnings),
    ]
    if grid.misses(alternative.spec.grid, sources):
        warnings.append(Message("scenarios.bounds_miss", crs=alternative.crs.name).at("grid", "bounds"))
    usual, cell_size = alternative.spec.grid.cell_size, grid.cell_size(alternative.spec.grid, sources)
    if cell_size != usual:
        warnings.append(Message("scenarios.cells_chosen", cell=cell_size, usual=usual).at("grid"))
    ends = np.cumsum([len(frame) for frame in alternative.population.values()])
    in_layers = replace(people.people, layer=np.searchsorted(ends, people.pieces.feature, "right"))
    return Model(alternative, Site(tuple(sources), in_layers), scenarios, people, warnings)


def _scenario_warnings(scenarios: list[TracedScenario]) -> Iterator[Message]:
    for one in scenarios:
        table, keys = one.definition.table, one.definition.keys
        is_known = one.consequences or not table.effect
        if is_known and not one.definition.computed and one.frequency and not one.cases:
            yield Message("scenarios.harms_nobody").at(*keys)
        if one.definition.spec.sources[one.source].traffic_share and one.definition.is_stated_by_period:
            yield Message("frequency.share_not_followed").at(*keys, "frequency")
        if any(isinstance(value, Pert) for _, value in walk(table.zones)):
            yield Message("scenarios.lethality_at_its_mean").at(*keys)


def _rose_warnings(alternative: Alternative, scenarios: list[TracedScenario]) -> Iterator[Message]:
    if alternative.spec.weather.wind_rose or any(len(one.rose) > 1 for one in alternative.conditions):
        return
    windborne = [
        one.name
        for one in scenarios
        if one.definition.table.direction == "wind"
        and not one.definition.strip
        and any(not case.footprint.is_round for case in one.cases)
    ]
    if windborne:
        yield Message("scenarios.no_wind_rose", names=windborne).at("weather")
