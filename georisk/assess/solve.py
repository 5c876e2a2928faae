"""The reverse questions: how close may a population layer come, and how many may it hold?

A value will do if individual risk in the layer's polygons and the deciding F/N verdicts are all at
the goal or better, or else the one `risk` that is asked about. Every value that is returned has been tried.
"""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Literal, get_args

import numpy as np
import shapely

from georisk.assess.evaluation import RiskEvaluation
from georisk.assess.societal import largest_n
from georisk.assess.verdict import VERDICTS, Verdict
from georisk.errors import StudyError
from georisk.language.messages import Message, did_you_mean
from georisk.scenarios import MatchesNothing, NoRoom, with_physics
from georisk.scenarios.measures.setback import Setback
from georisk.study.schema.assessment import Goal, Origin, RiskKind

MOST_PEOPLE = 1_000_000  # if so many will do, any number is said to
_SCAN = 12  # setbacks that are tried in turn before closing in
_PRECISION = 0.002  # of a number of people
_SOME = 1000  # people, to guess from; the same in every alternative, so that those alike share their trials
_LEAP = math.log(8)  # a trial has at most eight times as many people as the last, or as few
_GUESSES = 9  # trials, after which the range that is left is halved
_TRIAL = "setback being tried"

Limit = Literal["individual", "societal"]


@dataclass(frozen=True)
class Solution:
    find: Literal["setback", "people"]
    population: str
    goal: Goal
    outcome: Literal["found", "any", "none"]  # "any": the goal is met whatever the value; "none": never
    value: int | None = None  # metres of setback, or persons in the fullest period
    people: float | None = None  # in the layer at that value
    area: float | None = None  # m² that they have
    limited_by: Limit | None = None  # what misses the goal just past the value, or at best
    risk: RiskKind = "both"
    measured_from: Origin | None = None  # of a setback


def answers(risk: RiskEvaluation) -> Iterator[tuple[str, Solution]]:
    """To the study's questions, but for those about people or sources that this alternative lacks."""
    spec = risk.alternative.spec
    for name, question in spec.assessment.solve.items():
        layer, goal = question.population, question.verdict
        sources = [each for each in question.sources or spec.sources if each in spec.sources]
        if question.enabled and sources and _fullest(risk, layer):
            if question.find == "people":
                yield name, most_people(risk, layer, goal, question.risk)
            else:
                yield (
                    name,
                    smallest_setback(
                        risk, layer, goal, sources, question.people, question.risk, question.measured_from
                    ),
                )


def smallest_setback(
    risk: RiskEvaluation,
    layer: str,
    goal: Goal,
    sources: Sequence[str] | None,
    people: str,
    kind: RiskKind,
    origin: Origin,
) -> Solution:
    """In whole metres. It takes the place of the layer's own setbacks from the same sources."""
    _check(risk, layer, goal, kind)
    _check_name("origin", origin, get_args(Origin), "assess.origins")
    known = risk.alternative.spec.sources
    sources = [sources] if isinstance(sources, str) else list(sources or known)
    for name in sources:
        _check_name("source", name, known, "common.sources")
    if origin == "edge" and (
        missing := [name for name in sources if name not in risk.alternative.spec.assessment.edge]
    ):
        raise StudyError(Message("measures.no_edge", sources=missing))
    setback = {
        "kind": "setback",
        "population": layer,
        "sources": sources,
        "people": people,
        "measured_from": origin,
    }
    solution = Solution("setback", layer, goal, "none", risk=kind, measured_from=origin)
    measures = _without_setbacks(risk, layer, sources)

    no_setback = -1 if origin == "edge" else 0  # 0 m from the edge keeps the route itself empty

    @cache
    def attempt(distance: int) -> Solution:
        """What comes of a setback. If it leaves nobody, nothing limits it and `people` is 0."""
        tried = replace(solution, outcome="found", value=distance, people=0)
        strip = {} if distance == no_setback else {_TRIAL: setback | {"distance": distance}}
        try:
            trial = risk.changed({"measures": measures | strip}, physics=False)
        except MatchesNothing:  # it is too narrow to touch anyone
            trial = risk.changed({"measures": measures}, physics=False)
        except NoRoom:
            return tried
        if any(one.key == "measures.moved_far" and _TRIAL in one.path for one in trial.model.warnings):
            return tried  # to send people far away is no setback
        if not (left := _fullest(trial, layer)):
            return tried
        return replace(
            tried, people=left, area=_area(trial, layer), limited_by=_missed(risk, trial, layer, goal, kind)
        )

    failed = no_setback
    if not attempt(failed).limited_by:
        return replace(attempt(failed), outcome="any", value=None)
    # Moving people crowds them, so a wider strip is not always better: go outward and stop at the first.
    for distance in _setbacks(risk, layer, sources, origin):
        if not attempt(distance).limited_by:
            failed, distance = _close_in(failed, distance, lambda each: not attempt(each).limited_by)
            if attempt(distance).people:
                return replace(attempt(distance), limited_by=attempt(failed).limited_by)
            break
        failed = distance
    return replace(solution, limited_by=attempt(failed).limited_by)


def most_people(risk: RiskEvaluation, layer: str, goal: Goal, kind: RiskKind) -> Solution:
    """The layer's people are scaled alike in every polygon and period."""
    _check(risk, layer, goal, kind)
    if not (now := _fullest(risk, layer)):
        raise StudyError(Message("assess.nobody_to_scale").at("population", layer))
    solution = Solution("people", layer, goal, "none", risk=kind)
    polygons = _polygons(risk, layer)
    if _misses(_individual(risk, polygons, kind), goal):
        return replace(solution, limited_by="individual")
    if kind == "individual":
        return replace(solution, outcome="any")

    # With nobody else there they are quick to count, and N follows their number.
    alone = risk.with_people_times(risk.in_layers([layer]) * (_SOME / now))
    enough, too_many, count = 0, MOST_PEOPLE + 1, _first_try(alone, polygons, goal)
    tried: list[tuple[int, float]] = []
    while too_many - enough > max(1, _PRECISION * enough) or (too_many > MOST_PEOPLE > enough):
        most_deaths = largest_n(risk.societal) + largest_n(alone.societal) * count / _SOME
        trial = risk.for_curves(_factors(risk, layer, kind, count / now), most_deaths)
        verdict = trial.societal_for(polygons)
        enough, too_many = (enough, count) if _misses(verdict, goal) else (count, too_many)
        tried.append((count, _of_limit(verdict, goal)))
        count = _next_try(tried, enough, too_many)
    if not enough:
        return replace(solution, limited_by="societal")
    if enough == MOST_PEOPLE:
        return replace(solution, outcome="any")
    return replace(
        solution, outcome="found", value=enough, people=enough, area=_area(risk, layer), limited_by="societal"
    )


def _first_try(alone: RiskEvaluation, polygons: np.ndarray, goal: Goal) -> int:
    """As many as would meet the limit with nobody else there, from the risk of `_SOME` of them."""
    verdict = alone.societal_for(polygons)
    if not (verdict and verdict.value and (lines := alone.criteria[verdict.criteria].societal)):
        return _SOME
    return round(min(max(_SOME * _of_limit(verdict, goal) ** (1 / min(lines.slope, -1)), 1), MOST_PEOPLE))


def _of_limit(verdict: Verdict | None, goal: Goal) -> float:
    return verdict.value / (verdict.upper if goal == "alarp" else verdict.lower) if verdict else 0


def _next_try(tried: list[tuple[int, float]], enough: int, too_many: int) -> int:
    """A number of people between two others, from the numbers tried and their risk as a share of the limit.

    Risk goes nearly as a power of the number, so the last two trials point to where it meets the limit.
    """
    (before, earlier), (count, share) = tried[max(len(tried) - 2, 0)], tried[-1]
    power = (
        math.log(share / earlier) / math.log(count / before) if earlier and share and count != before else 1
    )
    steps = -math.log(share) / power if share and power > 0 else math.inf if count == enough else -math.inf
    guess = count * math.exp(min(max(steps, -_LEAP), _LEAP))
    if enough and too_many <= MOST_PEOPLE and (len(tried) >= _GUESSES or not enough <= guess <= too_many):
        guess = math.sqrt(enough * too_many)
    # Keep clear of both ends, so that a good guess is followed by one on the other side of the answer.
    clear = max(1, int(_PRECISION * min(guess, too_many / (1 + _PRECISION))))
    return max(
        min(max(round(guess), enough + clear), too_many - (1 if too_many > MOST_PEOPLE else clear)),
        enough + 1,
    )


def _check(risk: RiskEvaluation, layer: str, goal: str, kind: str) -> None:
    _check_name("population", layer, risk.alternative.spec.population, "common.population_layers")
    _check_name("goal", goal, get_args(Goal), "assess.goals")
    _check_name("risk", kind, get_args(RiskKind), "assess.risks")


def _check_name(what: str, name: str, known: Collection[str], plural: str) -> None:
    if name not in known:
        nearest = did_you_mean(str(name), known, Message(plural))
        raise StudyError(Message(f"assess.unknown_{what}", name=str(name), known=nearest))


def _close_in(low: int, high: int, holds: Callable[[int], bool]) -> tuple[int, int]:
    """Bisection. `holds` is false at `low` and true at `high`, also for the narrow range returned."""
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return low, high


def _misses(verdict: Verdict | None, goal: Goal) -> bool:
    return verdict is not None and VERDICTS.index(verdict.level) > VERDICTS.index(goal)


def _missed(
    risk: RiskEvaluation, trial: RiskEvaluation, layer: str, goal: Goal, kind: RiskKind
) -> Limit | None:
    """A setback changes no individual risk, so its trial needs footprints only for the societal risk."""
    polygons = _polygons(trial, layer)
    if _misses(_individual(risk, polygons, kind), goal):
        return "individual"
    if kind == "individual":
        return None
    whole = RiskEvaluation(trial.alternative, with_physics(trial.model), trial.engine)
    verdict = whole.with_people_times(_factors(whole, layer, kind)).societal_for(polygons)
    return "societal" if _misses(verdict, goal) else None


def _individual(risk: RiskEvaluation, polygons: np.ndarray, kind: RiskKind) -> Verdict | None:
    return risk.individual_for(polygons) if kind in ("both", "individual") else None


def _factors(risk: RiskEvaluation, layer: str, kind: RiskKind, on_layer: float = 1.0) -> np.ndarray:
    """On the people in each polygon. The layer's always count among the plan's own."""
    return np.where(risk.in_layers([layer]), on_layer, risk.plan_people if kind == "plan" else 1.0)


def _polygons(risk: RiskEvaluation, layer: str) -> np.ndarray:
    return risk.model.site.people.polygons[risk.in_layers([layer])]


def _area(risk: RiskEvaluation, layer: str) -> float:
    return float(shapely.area(_polygons(risk, layer)).sum())


def _fullest(risk: RiskEvaluation, layer: str) -> float:
    """The people in a layer, in the period in which it has most."""
    people = risk.model.site.people
    return float((people.outdoor + people.indoor)[risk.in_layers([layer])].sum(axis=0).max(initial=0))


def _without_setbacks(risk: RiskEvaluation, layer: str, sources: list[str]) -> dict[str, dict]:
    """Changes that lift a layer's setbacks from some sources, and leave those of other layers."""
    spec = risk.alternative.spec
    changes: dict[str, dict] = {}
    for name, measure in spec.measures.items():
        replaced = {*(measure.sources or spec.sources)} <= {*sources}
        if isinstance(measure, Setback) and replaced and not measure.outdoors_only:
            others = [each for each in measure.population or spec.population if each != layer]
            kept = others and _touches(risk, name, others)
            changes[name] = {"population": others} if kept else {"enabled": False}
    return changes


def _touches(risk: RiskEvaluation, setback: str, layers: list[str]) -> bool:
    """Whether a setback would move or remove anyone in these layers."""
    try:
        risk.changed({"measures": {setback: {"population": layers}}}, physics=False)
    except MatchesNothing:
        return False
    return True


def _setbacks(risk: RiskEvaluation, layer: str, sources: list[str], origin: Origin) -> list[int]:
    """The setbacks to try, in steps that grow.

    They go from the layer's near side to its far side, or to where no footprint reaches.
    """
    lines = shapely.STRtree(
        np.concatenate([risk.alternative.sources[name].geometry.to_numpy() for name in sources])
    )
    zones = risk.alternative.population[layer].geometry.to_numpy()
    near = lines.query_nearest(zones, return_distance=True)[1].min()
    edges = shapely.points(shapely.get_coordinates(shapely.segmentize(zones, shapely.length(zones) / 64 + 1)))
    far = lines.query_nearest(np.r_[edges, shapely.point_on_surface(zones)], return_distance=True)[1].max()
    far = max(min(np.ceil(far) - 1, np.ceil(risk.reach.max()) + 1), near)
    if origin == "edge":
        widths = np.concatenate([risk.alternative.edges(name) for name in sources])
        near, far = max(near - widths.max(), 0), max(far - np.ceil(widths.min()), 0)
    return (
        np.unique(np.ceil(near + (far - near) * np.linspace(0, 1, _SCAN + 1)[1:] ** 2)).astype(int).tolist()
    )
