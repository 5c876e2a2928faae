"""The verdicts on one alternative. They need no raster, so a solver can try many alternatives."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property, partial
from itertools import compress
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import shapely

from georisk.assess.coordinates import as_places, as_xy
from georisk.assess.highest_risk import RiskSearch
from georisk.assess.judged_places import JudgedPlaces
from georisk.assess.plan import ground_by_use, rows_by_use
from georisk.assess.route_windows import RouteWindows, Windows
from georisk.assess.societal import Curves, Judged, fn_table, largest_n
from georisk.assess.verdict import Verdict, deciding, drivers
from georisk.engine import Engine
from georisk.engine.case_groups import digest, shapes_key
from georisk.footprints import INDOOR, OUTDOOR
from georisk.scenarios import Model, build_trial, grid
from georisk.study.schema.criteria import Criterion, Limits

T = TypeVar("T")

_MAY_REACH_ONE = 0.5  # deaths, with room to spare for the error in a largest N


class RiskEvaluation(JudgedPlaces):
    """One alternative's risk, held against the criteria. The rest of the assessment works from it.

    Places are complex numbers, x + iy.
    """

    def _for_these_sources(self, key: tuple, compute: Callable[[], T]) -> T:
        """Something that people do not change, so that alternatives and trials can share it."""
        return self.engine.remember((self.engine.sources_key(self.model.site), *key), compute)

    @cached_property
    def criteria(self) -> dict[str, Criterion]:
        """The sets of criteria that apply, by name."""
        return self.alternative.spec.criteria.sets

    @cached_property
    def fn(self) -> pd.DataFrame:
        """The F/N curve of the whole study. Criterion lines are for a verdict's `curve`, not for this."""
        return fn_table(self.societal.exceedance().sum(axis=0))

    @property
    def pll(self) -> float:
        """Expected deaths a year."""
        return float(self.societal.pll.sum())

    @property
    def n_max(self) -> float:
        return float(largest_n(self.societal).max(initial=0))

    @property
    def individual_verdict(self) -> Verdict | None:
        return deciding(self._deciding_individual)

    @property
    def societal_verdict(self) -> Verdict | None:
        return deciding(each.verdict for each in self._deciding_societal)

    @property
    def verdict(self) -> str | None:
        worst = deciding(filter(None, [self.individual_verdict, self.societal_verdict]))
        return worst.level if worst else None

    @property
    def verdicts(self) -> list[Verdict]:
        return self.individual_verdicts + [each.verdict for each in self.judged]

    @property
    def deciding_window(self) -> Judged | None:
        return next((each for each in self._deciding_societal if each.verdict is self.societal_verdict), None)

    @property
    def judged_curve(self) -> pd.DataFrame:
        """The deciding F/N curve, or the whole study's if there are no F/N lines."""
        verdict = self.societal_verdict
        return (self.fn if verdict is None or verdict.curve is None else verdict.curve)[["n", "frequency"]]

    def changed(self, changes: Mapping[str, Any], *, physics: bool = True) -> "RiskEvaluation":
        alternative = self.alternative.overlay(changes)
        return RiskEvaluation(alternative, build_trial(alternative, physics=physics), self.engine)

    def with_people_times(self, factor: np.ndarray | float) -> "RiskEvaluation":
        """The same with more or fewer people, by a factor for all or for each of the engine's polygons."""
        site, factor = self.model.site, np.reshape(factor, (-1, 1))
        people = replace(
            site.people, outdoor=site.people.outdoor * factor, indoor=site.people.indoor * factor
        )
        scaled = RiskEvaluation(
            self.alternative, replace(self.model, site=replace(site, people=people)), self.engine
        )
        scaled.route = self.route
        return scaled

    def for_curves(self, factor: np.ndarray, most_deaths: np.ndarray) -> "RiskEvaluation":
        """As `with_people_times`, for F/N alone, given a bound on each scenario's N.

        Most pool fires never kill as many as one, so they are on no curve and need not be counted.
        """
        scaled = self.with_people_times(factor)
        on_curves = set(compress((one for _, one in self.model.site.scenarios), most_deaths > _MAY_REACH_ONE))
        scaled.societal = self.engine.societal_risk(scaled.model.site, scenarios=on_curves)
        return scaled

    def risk_at(self, places: np.ndarray) -> np.ndarray:
        return self.engine.risk_at(self.model.site, as_xy(places)) if len(places) else np.empty((0, 2))

    def risk_by_scenario(self, places: np.ndarray) -> np.ndarray:
        return self.engine.risk_by_scenario(self.model.site, as_xy(places))

    @cached_property
    def windows(self) -> RouteWindows:
        return RouteWindows(self.engine, self.model.site, self.route)

    @cached_property
    def search(self) -> RiskSearch:
        return RiskSearch(self.engine, self.model.site, self.route.tree)

    @cached_property
    def curves(self) -> Curves:
        return Curves(self.model, self.societal, self.route)

    @cached_property
    def cell_size(self) -> float:
        return grid.cell_size(self.alternative.spec.grid, self.model.site.sources)

    @property
    def limits(self) -> dict[str, Limits]:
        """By set of criteria, for ground in general."""
        return self.alternative.spec.criteria.limits()

    @property
    def all_limits(self) -> dict[tuple[str, str], Limits]:
        """By set of criteria and use. The use is "" for ground in general."""
        return {
            (name, use): limits
            for name, each in self.criteria.items()
            for use, limits in {"": each.individual, **each.individual_by_use}.items()
            if limits
        }

    @property
    def plan_pll(self) -> float:
        """Expected deaths a year among the plan's people; NaN if it has none."""
        return float(self.societal.deaths[self.plan_people].sum()) if self.plan_people.any() else np.nan

    @cached_property
    def plan_alone(self) -> "RiskEvaluation | None":
        """The societal risk of the plan's people, with nobody else there."""
        return self.with_people_times(self.plan_people) if self.plan_people.any() else None

    @cached_property
    def individual_by_ground(self) -> list[tuple[Verdict, np.ndarray]]:
        """The verdicts on the judged ground, with their polygons. With limits by use, each has its own."""
        name, polygons = self.judged_ground
        grounds: dict[str | None, np.ndarray] = {None: polygons}
        if name == "plan" and self.alternative.spec.criteria.has_limits_by_use:
            grounds = {use: polygons[rows] for use, rows in rows_by_use(self.plan).items()}
        return [
            (each, own) for use, own in grounds.items() for each in self._individual_in(name, own, use=use)
        ]

    @cached_property
    def _deciding_individual(self) -> list[Verdict]:
        """The worst by each set of criteria."""
        verdicts = [each for each, _ in self.individual_by_ground]
        worst = (deciding(each for each in verdicts if each.criteria == name) for name in self.criteria)
        return [each for each in worst if each]

    def individual_for(self, polygons: np.ndarray) -> Verdict | None:
        """The verdict on any polygons, as if they were the plan's and had the uses of its areas."""
        if not self.alternative.spec.criteria.has_limits_by_use:
            return deciding(self._individual_in("plan", polygons))
        grounds = ground_by_use(self.alternative, polygons).items()
        return deciding(each for use, own in grounds for each in self._individual_in("plan", own, use=use))

    @cached_property
    def individual_verdicts(self) -> list[Verdict]:
        """Those that decide come first. People outside the plan and named points are judged beside them."""
        verdicts = list(self._deciding_individual)
        if len(self.peopled_outside):
            verdicts += self._individual_in("population", self.peopled_outside, decides=False)
        if (points := self.alternative.places.get("points")) is not None:
            places = as_places(points.geometry.to_numpy())
            verdicts += self._at("points", places[self.risk_at(places).max(axis=1).argmax()], decides=False)
        return verdicts

    def _individual_in(
        self, name: str, polygons: np.ndarray, decides: bool = True, use: str | None = None
    ) -> list[Verdict]:
        """By each set of limits, at the highest risk in some polygons.

        A plan's polygons are searched one by one, as for the table `plan`, so the two cannot disagree.
        """
        if not self.alternative.spec.criteria.limits(use):
            return []

        def find() -> complex:
            return self.search.highest_of_each(polygons) if name == "plan" else self.search.in_any(polygons)

        return self._at(name, self._for_these_sources((name, shapes_key(polygons)), find), decides, use)

    def _at(self, name: str, place: complex, decides: bool, use: str | None = None) -> list[Verdict]:
        outdoor, indoor = self.risk_at(np.array([place]))[0].tolist()
        indoors = indoor > outdoor * 1.001  # more than rounding
        # Not a method: a verdict that held its evaluation would keep every trial in memory.
        shares = partial(_drivers_at, self.engine, self.model, place, INDOOR if indoors else OUTDOOR)
        return [
            Verdict(
                criteria=key,
                risk="individual",
                place=name,
                decides=decides,
                value=max(outdoor, indoor),
                lower=each.acceptable,
                upper=each.upper,
                x=float(place.real),
                y=float(place.imag),
                _drivers=shares,
                geometry=shapely.Point(place.real, place.imag),
                indoors=indoors,
                use=use,
            )
            for key, each in self.alternative.spec.criteria.limits(use).items()
        ]

    def societal_for(self, polygons: np.ndarray) -> Verdict | None:
        """The deciding verdict. Polygons that lie off the site are also judged as a site of their own."""
        judged = self._deciding_societal
        if self.site is not None and len(polygons) and not shapely.intersects(polygons, self.site).any():
            judged = judged + self._judge(shapely.union_all(polygons), decides=True)
        return deciding(each.verdict for each in judged)

    @cached_property
    def _deciding_societal(self) -> list[Judged]:
        return self._judge(self.site, decides=True)

    @cached_property
    def judged(self) -> list[Judged]:
        """By each set of F/N lines: at the site if there is one, and on the worst stretch."""
        if self.site is None:
            return self._deciding_societal
        pairs = zip(self._deciding_societal, self._judge(None, decides=False), strict=True)
        return [each for pair in pairs for each in pair]

    def _judge(self, site: shapely.Geometry | None, decides: bool) -> list[Judged]:
        """At a site, or without one all along the route."""
        judged = []
        for name, criterion in self.criteria.items():
            if (lines := criterion.societal) and self.alternative.spec.population:
                place, windows = (
                    "worst_stretch" if site is None else "site",
                    self.windows_at(site, lines.length),
                )
                judged.append(self.curves.judge(windows, name, lines, place, decides))
        return judged

    def windows_at(self, site: shapely.Geometry | None, length: float) -> Windows:
        key = length, tuple(source.idle for source in self.model.site.sources)
        if site is None:
            return self._for_these_sources(("sliding", *key), lambda: self.windows.sliding(length))
        windows = self._for_these_sources((site.wkb, *key), lambda: self.windows.around(site, length))
        # What gives next to none of the individual risk can still give the largest accidents on the site.
        if not self.societal.pll[:, windows.left_out].any():
            return windows
        on_site = shapely.intersects(site, self.model.site.people.polygons)
        curves = self.for_curves(on_site, largest_n(self.societal)).curves.by_stretch
        if not curves[windows.left_out].any():
            return windows
        return self._for_these_sources(
            (site.wkb, *key, digest(curves)), lambda: self.windows.around(site, length, curves)
        )


def _drivers_at(engine: Engine, model: Model, place: complex, channel: int) -> pd.DataFrame:
    return drivers(model, engine.risk_by_scenario(model.site, as_xy(np.array([place])))[0, :, channel])
