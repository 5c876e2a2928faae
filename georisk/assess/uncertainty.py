"""A Monte Carlo over the uncertain inputs.

They change how often accidents happen and never how many die in one. So nothing is computed again for a
draw: the risk is computed once for each part of a scenario, and multiplied by the draw's factor on it.
The highest individual risk and the worst window can lie elsewhere in each draw.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from georisk.assess.coordinates import as_places, as_xy, in_squares
from georisk.assess.evaluation import RiskEvaluation
from georisk.assess.highest_risk import RiskSearch
from georisk.assess.societal import Judged, fn_table, tilt
from georisk.assess.verdict import VERDICTS, Verdict, rank, stack
from georisk.engine.case_groups import digest
from georisk.engine.site import Site
from georisk.engine.societal import Societal
from georisk.engine.societal.result import exceedance
from georisk.scenarios.uncertainty import Part

_BATCH = 500_000  # numbers at a time, to bound memory
_PROBES = 200  # draws in which every sampled place or window is tried, to find those that can be the worst
_STAYS = 0.98  # if the place judged with the means has this share of the worst in every draw, it stands
_MOST_PLACES = 3000  # at which individual risk is worked out part by part


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """Percentiles over the draws are in the columns p05, p50 and p95, beside `mean`."""

    draws: int
    seed: int
    fn: pd.DataFrame  # criteria, place, n: each verdict's curve, and the "whole" study's
    profile: pd.DataFrame  # source, side, distance: outdoor risk from all sources
    summary: pd.DataFrame  # quantity: "pll", "societal" (F / the upper line) and "individual"
    verdicts: pd.DataFrame  # criteria, risk, place, and the share of draws with each verdict
    ranking: pd.DataFrame  # input, and its rank correlation with each quantity; the strongest first


def simulate(risk: RiskEvaluation, profile: pd.DataFrame, draws: int, seed: int) -> Uncertainty | None:
    """None if no input is uncertain."""
    inputs, parts = risk.model.draw_parts(draws, np.random.default_rng(seed))
    if inputs.empty:
        return None
    drawn = _DrawnRisk(risk, parts)
    factors, whole = drawn.factors, drawn.societal.exceedance()
    curves = [({"criteria": "", "place": "whole"}, _curve(whole[:, : len(risk.curves.tops)].T @ factors.T))]
    along = drawn.by_part(profile["x"].to_numpy() + 1j * profile["y"].to_numpy())[..., 0].T

    # Each verdict's value in every draw, as a share of its upper limit.
    beside = [(each, risk.peopled_outside) for each in risk.individual_verdicts if not each.decides]
    grounds = [*risk.individual_by_ground, *beside]
    once = {(each.place, each.use): (each, polygons) for each, polygons in grounds}
    highest = {key: drawn.highest_risk(*ground) for key, ground in once.items()}
    heights = {each: highest[each.place, each.use] / each.upper for each, _ in grounds}
    for each in risk.judged:
        heights[each.verdict], frequency = drawn.worst_window(each)
        curves.append(({"criteria": each.verdict.criteria, "place": each.verdict.place}, _curve(frequency)))
    outputs = pd.DataFrame({"pll": factors @ drawn.societal.pll.sum(axis=1)})
    outputs["societal"] = heights[risk.societal_verdict] if risk.societal_verdict else np.nan
    individual = risk.individual_verdict
    outputs["individual"] = highest[individual.place, individual.use] if individual else np.nan
    # Alternatives that differ only in their people have the same bands.
    bands = risk.engine.remember(("bands", digest(factors, along)), lambda: _bands(factors, along))
    summary = _percentiles(outputs.to_numpy().T).assign(quantity=outputs.columns).dropna(ignore_index=True)
    return Uncertainty(
        draws,
        seed,
        fn=stack(curves),
        profile=profile[["source", "side", "distance"]].join(pd.DataFrame(bands)),
        summary=summary[["quantity", "p05", "p50", "p95", "mean"]],
        verdicts=pd.DataFrame([each.label | _shares(each, heights) for each in risk.verdicts]),
        ranking=_ranking(inputs, outputs),
    )


class _DrawnRisk:
    """The risk in every draw. `site` has each part as a scenario, and `factors` is (draws, parts)."""

    def __init__(self, risk: RiskEvaluation, parts: list[Part]) -> None:
        self.risk, self.parts = risk, parts
        self.factors = np.array([part.factor for part in parts]).T  # the draws side by side in memory
        self.is_divided = len(parts) > len(risk.model.scenarios)
        self.site = self._divided_site() if self.is_divided else risk.model.site

    @cached_property
    def societal(self) -> Societal:
        return self.risk.engine.societal_risk(self.site) if self.is_divided else self.risk.societal

    def by_part(self, places: np.ndarray) -> np.ndarray:
        return self.risk.engine.risk_by_scenario(self.site, as_xy(places))

    def highest_risk(self, verdict: Verdict, polygons: np.ndarray) -> np.ndarray:
        """In each draw, anywhere in the verdict's polygons or at the named points, outdoors or indoors."""
        places = np.array([complex(verdict.x, verdict.y)])
        share = self._least_share(
            self.factors @ self.by_part(places)[0, :, int(bool(verdict.indoors))], verdict.value
        )
        if verdict.place == "points":
            places = as_places(self.risk.alternative.places["points"].geometry.to_numpy())
        elif share < _STAYS:
            places = np.r_[places, self._rivals(polygons, share)]
        columns = self.by_part(places).transpose(1, 0, 2).reshape(len(self.parts), -1)
        step = max(_BATCH // columns.shape[1], 1)
        batches = np.split(self.factors, range(step, len(self.factors), step))
        return np.concatenate([(batch @ columns).max(axis=1) for batch in batches])

    def worst_window(self, judged: Judged) -> tuple[np.ndarray, np.ndarray]:
        """In each draw: the worst curve's share of the upper line, and that curve as (bins, draws)."""
        windows, lines, tops = judged.windows, judged.lines, self.risk.curves.tops
        tilted = tilt(tops, lines) / lines.upper

        def drawn(window: int) -> tuple[np.ndarray, np.ndarray]:
            parts = self.societal.exceedance(windows.weights[[window]].toarray()[0])[:, : len(tops)]
            curves = parts.T @ self.factors.T
            return (curves * tilted[:, None]).max(axis=0) / windows.scale[window], curves

        with_means = int(judged.heights.argmax())
        height, frequency = drawn(with_means)
        share = self._least_share(height, judged.heights.max() / lines.upper)
        if share < _STAYS:
            rivals = np.flatnonzero(judged.heights > share * judged.heights.max())
            for window in self._worst_among(judged, rivals, tilted):
                if window != with_means:
                    heights, curves = drawn(window)
                    np.copyto(frequency, curves, where=heights > height)
                    height = np.maximum(height, heights)
        return height, frequency

    def _least_share(self, drawn: np.ndarray, with_means: float) -> float:
        """A place or window with less than this share of the judged risk passes it in no draw."""
        most = self.factors.max(axis=1) * with_means
        return float(np.divide(drawn, most, out=np.ones(len(most)), where=most > 0).min())

    def _rivals(self, polygons: np.ndarray, share: float) -> np.ndarray:
        """Places that can have the highest risk: samples of all the ground, and each source's own peak."""
        risk = self.risk
        places, _, values = risk.search.samples(polygons, share)
        values = values.max(axis=1)
        order = np.argsort(-values)
        places, side = places[order[values[order] > share * values.max()]], 0.5
        while len(places) > _MOST_PLACES:  # the highest in each square stays
            places, side = places[np.sort(in_squares(places, side)[0])], 1.5 * side
        if len(risk.model.site.sources) > 1:
            alone = (replace(risk.model.site, sources=(source,)) for source in risk.model.site.sources)
            places = np.r_[
                places, [RiskSearch(risk.engine, site, risk.route.tree).in_any(polygons) for site in alone]
            ]
        return places

    def _worst_among(self, judged: Judged, rivals: np.ndarray, tilted: np.ndarray) -> list[int]:
        """The worst windows in the first draws, in each part's highest draw, and for each part alone."""
        weights, scale = judged.windows.weights[rivals], judged.windows.scale[rivals]
        extremes = np.unique(np.r_[np.arange(len(self.factors))[:_PROBES], self.factors.argmax(axis=0)])
        mixes = np.r_[self.factors[extremes], np.eye(len(self.parts))]
        events = [one.events[:, : len(tilted)] for one in self.societal.scenarios]
        step, heights = max(_BATCH // (len(mixes) * len(tilted)), 1), []
        for start in range(0, len(rivals), step):
            some = weights[start : start + step]
            bins = np.array([(some @ each).toarray() for each in events])
            curves = exceedance(bins) * tilted
            heights.append(np.tensordot(mixes, curves, 1).max(axis=2))
        return np.unique(rivals[(np.hstack(heights) / scale).argmax(axis=1)]).tolist()

    def _divided_site(self) -> Site:
        site = self.risk.model.site
        sources = (
            replace(
                source,
                scenarios=tuple(part.scenario for part in self.parts if part.whole.source == source.name),
            )
            for source in site.sources
        )
        return replace(site, sources=tuple(sources))


def _shares(verdict: Verdict, heights: dict[Verdict, np.ndarray]) -> dict[str, float]:
    """In each draw the worst of the uses decides."""
    alike = (each for each in heights if each.label == verdict.label)
    ranks = np.max([rank(heights[each], each.lower / each.upper, 1.0) for each in alike], axis=0)
    return dict(zip(VERDICTS, np.bincount(ranks, minlength=3) / len(ranks), strict=True))


def _curve(frequency: np.ndarray) -> pd.DataFrame:
    """Percentiles of F/N curves, given as (bins, draws)."""
    rows = fn_table(frequency.max(axis=1))[["n"]]
    return rows.join(_percentiles(frequency[: len(rows)]))


def _bands(factors: np.ndarray, parts: np.ndarray) -> dict[str, np.ndarray]:
    """Percentiles of the columns of `parts`, (scenarios, columns), summed with each draw's factors."""
    step = max(_BATCH // len(factors), 1)
    batches = (parts[:, i : i + step].T @ factors.T for i in range(0, parts.shape[1], step))
    return {name: column.to_numpy() for name, column in pd.concat(map(_percentiles, batches)).items()}


def _percentiles(values: np.ndarray) -> pd.DataFrame:
    # Sorting first is several times faster than selecting in unsorted rows.
    positions = np.rint(np.array([0.05, 0.5, 0.95]) * (values.shape[1] - 1)).astype(int)
    low, middle, high = np.sort(values)[:, positions].T
    return pd.DataFrame({"p05": low, "p50": middle, "p95": high, "mean": values.mean(axis=1)})


def _ranking(inputs: pd.DataFrame, outputs: pd.DataFrame) -> pd.DataFrame:
    """Spearman's correlation; NaN for a quantity that does not vary."""
    ranks = [(table - table.mean()) / table.std(ddof=0) for table in (inputs.rank(), _steady(outputs).rank())]
    table = (ranks[0].T @ ranks[1] / len(inputs)).rename_axis("input")
    order = table.abs().max(axis=1).sort_values(ascending=False, kind="stable").index
    return table.loc[order].reset_index()


def _steady(outputs: pd.DataFrame) -> pd.DataFrame:
    """Without the rounding noise that would give a constant quantity ranks."""
    return (outputs / outputs.max().replace(0, 1)).round(10)
