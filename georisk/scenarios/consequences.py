"""The consequence of each scenario's effect, in each weather class, and in each ditch and building."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from georisk import effects
from georisk.effects import Consequence, Vulnerability, Weather
from georisk.effects.effect import Effect
from georisk.effects.release import Release
from georisk.effects.weather import Air
from georisk.engine.workers import Progress
from georisk.errors import Faults, StudyError
from georisk.footprints import Harms
from georisk.language.messages import Message
from georisk.scenarios import mitigation
from georisk.scenarios.definitions import Definition
from georisk.scenarios.mitigation import Setting
from georisk.scenarios.scenario import TracedScenario
from georisk.study import Alternative

_THIN_END = 1.25  # times the credible distance: a cloud that ends within this kills few beyond it

Consequences = dict[Definition, dict[Setting, dict[str, Consequence]]]  # the last by weather class


def consequences(
    alternative: Alternative, scenarios: list[Definition], progress: Progress | None
) -> Consequences:
    spec = alternative.spec
    air = spec.weather.model_dump(include=set(Air.model_fields))
    any_weather = Weather(**air)
    classes = {
        name: Weather(stability=one.stability, wind_speed=one.wind_speed, **air)
        for name, one in spec.weather.classes.items()
    }
    jobs: dict[tuple[Effect, Weather], list[tuple[Definition, str]]] = {}
    settings: dict[Definition, list[Setting]] = {}
    for scenario in scenarios:
        acting = mitigation.acting_on(alternative, scenario)
        if effect := mitigation.effect(acting, scenario):
            settings[scenario] = mitigation.settings(acting)
            for name, weather in (classes or {"": any_weather}).items():
                job = effect, weather if effect.depends_on_wind else any_weather
                jobs.setdefault(job, []).append((scenario, name))

    found: Consequences = {}
    faults = Faults()
    for done, ((effect, weather), users) in enumerate(jobs.items(), 1):
        try:
            for scenario, name in users:
                for setting, one in _in_each(settings[scenario], scenario, effect, weather).items():
                    found.setdefault(scenario, {}).setdefault(setting, {})[name] = _as_stated(scenario, one)
        except StudyError as error:
            for fault in error.faults:
                told = (
                    Message("scenarios.in_weather", weather=name, fault=fault)
                    if effect.depends_on_wind
                    else fault
                )
                faults.append(told.at(*scenario.keys, "effect"))
        if progress:
            progress("Consequences", done, len(jobs))
    faults.refuse()
    return found


def _in_each(
    settings: list[Setting], scenario: Definition, effect: Effect, weather: Weather
) -> dict[Setting, Consequence]:
    spec = scenario.spec

    def rules(air_changes: float | None) -> Vulnerability:
        """Only a toxic dose depends on the air changes, so other effects are not computed anew for them."""
        rate = (air_changes or spec.vulnerability.air_changes_per_hour) if scenario.has_dose else None
        return spec.vulnerability.model_copy(update={"air_changes_per_hour": rate})

    on_the_route, found = effects.consequence(effect, weather, spec.substances, rules(None)), {}
    for setting in settings:
        own = effect
        if setting.largest_pool:
            own = _no_larger(effect, on_the_route, setting.largest_pool)
        consequence = effects.consequence(own, weather, spec.substances, rules(setting.air_changes))
        found[setting] = _usual_as_remarks(consequence)
    return found


def _no_larger(spill: Effect, unlimited: Consequence, largest: float) -> Effect:
    """The effect with a pool of at most so many m². A leak's pool is known from its consequence."""
    if (getattr(spill, "area_m2", None) or unlimited.details["pool_area_m2"]) <= largest:
        return spill
    no_leak = {key: field.default for key, field in Release.model_fields.items() if hasattr(spill, key)}
    return spill.model_copy(update=no_leak | {"area_m2": largest})


def _usual_as_remarks(consequence: Consequence) -> Consequence:
    """What the models say of every study with the default weather and a packaged method is no warning."""

    def is_usual(warning: Message) -> bool:
        if warning.key == "effects.rough":
            return warning.values["roughness"] <= Air().roughness
        reach = consequence.footprint.reach if consequence.footprint else 0
        return warning.key == "effects.too_far" and reach <= _THIN_END * 1000 * warning.values["km"]

    usual = tuple(filter(is_usual, consequence.warnings))
    if not usual:
        return consequence
    warnings = tuple(one for one in consequence.warnings if one not in usual)
    return replace(consequence, warnings=warnings, remarks=consequence.remarks + usual)


def _as_stated(scenario: Definition, consequence: Consequence) -> Consequence:
    """A scenario that states its `hazard` is all of that kind."""
    if scenario.table.hazard is None or consequence.footprint is None:
        return consequence
    return replace(consequence, harms=Harms({scenario.table.hazard: consequence.footprint}))


def gathered(
    scenarios: Iterable[TracedScenario], said: Callable[[Consequence], tuple[Message, ...]]
) -> list[Message]:
    """What the models say, each message once for a source, with the scenarios that it is about."""
    about: dict[tuple[str, Message], list[str]] = {}
    for scenario in scenarios:
        every = (scenario.consequences, *scenario.in_ditches.values())
        by_weather = {
            weather: [message for own in every for message in said(own[weather])]
            for weather in scenario.consequences
        }
        for message in dict.fromkeys(message for own in by_weather.values() for message in own):
            classes = [weather for weather, own in by_weather.items() if message in own]
            name = scenario.name
            if len(classes) < len(by_weather):
                name = Message("scenarios.in_classes", name=name, classes="/".join(classes))
            about.setdefault((scenario.source, message), []).append(name)
    return [
        Message("scenarios.about_scenarios", names=names, message=message).at("sources", source)
        for (source, message), names in about.items()
    ]
