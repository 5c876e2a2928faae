"""What each safety measure is worth."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from georisk.assess.coordinates import as_places
from georisk.assess.evaluation import RiskEvaluation
from georisk.assess.verdict import Verdict, stack
from georisk.scenarios.measure import Measure, measures_of

_ROUNDING = 1e-9  # of PLL; a measure that takes away less averts no death
_ON_THE_EDGE = 1e-6  # m


def measure_effects(risk: RiskEvaluation) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Figures and F/N curves with and without each measure, the others being kept.

    The measure named "" stands for all of them together. Existing ones are never lifted, and have no row.
    """
    new = {name: each for name, each in measures_of(risk.alternative).items() if not each.existing}
    lifted = {name: {name: each.lifted} for name, each in new.items()}
    if len(new) > 1:
        lifted[""] = {name: {"enabled": False} for name in new}
    rows, curves = {}, {}
    # All together go first. That is often another alternative, whose work the engine still remembers.
    for name in sorted(lifted, key=bool):
        without = risk.changed({"measures": lifted[name]})
        before, own = figures(without, risk.individual_verdict), [new[each] for each in lifted[name]]
        if all(each.on_sight() for each in own):
            # A screen changes where the people are sampled, which can move PLL more than a slight one does.
            before |= {key: max(before[key], getattr(risk, key)) for key in ("pll", "plan_pll")}
        row: dict[str, Any] = {"measure": name, "pll_reduction": _reduction(risk.pll, before["pll"])}
        for key, after in figures(risk, risk.individual_verdict).items():
            row |= {f"{key}_without": before[key], key: after}
        row["individual_reduction"] = _reduction(row["individual"], row["individual_without"])
        row["plan_pll_reduction"] = _reduction(risk.plan_pll, before["plan_pll"])
        rows[name] = row | _cost(own, risk.pll, before["pll"])
        both = without.judged_curve.merge(risk.judged_curve, how="outer", on="n", suffixes=("_without", ""))
        curves[name] = {"measure": name}, both.fillna(0.0)
    return pd.DataFrame([rows[name] for name in lifted]), stack(curves[name] for name in lifted)


def figures(risk: RiskEvaluation, like: Verdict | None) -> dict[str, Any]:
    """What a change is judged by. Individual risk is that of the same use as `like`, to compare with it."""
    societal, individual = risk.societal_verdict, risk.individual_verdict
    return {
        "pll": risk.pll,
        "n_max": risk.n_max,
        "of_upper": societal.value / societal.upper if societal else np.nan,
        "verdict": societal and societal.level,
        "individual": _individual(risk, like),
        "individual_verdict": individual and individual.level,
        "plan_pll": risk.plan_pll,
    }


def _individual(risk: RiskEvaluation, like: Verdict | None) -> float:
    """The highest for the use of `like`.

    A search ends a little short of the peak, so the place of `like` is tried too. Otherwise a screen could
    seem to raise the risk.
    """
    for verdict, polygons in risk.individual_by_ground:
        if like and verdict.use == like.use:
            if not shapely.dwithin(polygons, like.geometry, _ON_THE_EDGE).any():
                return verdict.value
            return max(verdict.value, float(risk.risk_at(as_places(like.geometry)).max()))
    return risk.individual_verdict.value if risk.individual_verdict else np.nan


def _reduction(after: float, before: float) -> float:
    return 1 - after / before if before else np.nan


def _cost(measures: list[Measure], pll: float, pll_without: float) -> dict[str, float]:
    """Without discounting. One measure that has no cost leaves that of them all unknown."""
    yearly = sum(np.nan if one.cost is None else one.cost / (one.lifetime_years or 1) for one in measures)
    averted = pll_without - pll
    if averted > _ROUNDING * pll_without:
        per_death = yearly / averted
    else:
        per_death = np.nan if np.isnan(yearly) else np.inf
    return {"deaths_averted": averted, "yearly_cost": yearly, "cost_per_death_averted": per_death}
