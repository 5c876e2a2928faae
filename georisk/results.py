"""Running a study, and what comes of it."""

import logging
from collections.abc import Iterable, Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from georisk.assess import Result, assess, compare, short_tables
from georisk.assess.plan_notes import plan_notes
from georisk.assess.verdict import level_name, place_name
from georisk.engine import Engine
from georisk.language.messages import Message
from georisk.language.numbers import ascii_frequency, two_digits_or_whole
from georisk.language.repeats import as_one_list
from georisk.scenarios.assembly import named
from georisk.study import Study
from georisk.terminal import Steps
from georisk.writers.second_process import SecondProcess

if TYPE_CHECKING:
    import folium

_log = logging.getLogger("georisk")
_COLUMNS = ["Alternative", "Verdict", "Individual risk", "Societal risk", "PLL", "Largest N"]


def run(
    study: Study, *, client: Any = None, progress: bool = True, reuse: "Results | None" = None
) -> "Results":
    """Compute every alternative of a study. Nothing is written.

    `client` is a `dask.distributed.Client` whose workers then do the engine's work. `progress=False`
    hides the progress bar on a terminal. Warnings are logged to "georisk", which prints them unless
    logging is set up otherwise, and are kept in `Results.warnings`.

    `reuse` is the results of any earlier run, which stay as they are. The answers are the same as without
    it, but work that the two share is not done again. An alternative is then computed when it is first
    read, and the warnings about its results are logged then.
    """
    results = compute(study, client=client, progress=progress, reuse=reuse)
    if reuse is None:
        _tell(results.warnings)
    else:
        results._unread = set(results)
        _tell(as_one_list({name: one.input_warnings for name, one in results._results.items()}))
    return results


def compute(
    study: Study, *, client: Any = None, progress: bool | Steps = True, reuse: "Results | None" = None
) -> "Results":
    """`run` for the command line, which tells the warnings last. Internal."""
    if not isinstance(study, Study):
        raise TypeError("run takes a Study: georisk.run(georisk.load(path))")
    if not isinstance(reuse, Results | None):
        raise TypeError("reuse takes what georisk.run returned")
    steps = progress if isinstance(progress, Steps) else Steps(progress)
    engine = Engine(steps, client, None if reuse is None else reuse._engine)
    with steps.step(""):
        results = assess(study, engine, steps, steps.step)
        for result in results.values():
            if client is not None:  # it may be gone by the time they are read
                _ = result.ir, result.societal
            if reuse is None:
                _ = result.warnings
    engine.work_locally()
    return Results(study, results, engine, steps)


def _tell(warnings: Iterable[Message]) -> None:
    for warning in warnings:
        _log.warning("georisk warning: %s", warning)


class Results(Mapping[str, Result]):
    """The result of each alternative, by name. The study itself is "base"."""

    def __init__(
        self,
        study: Study,
        results: Mapping[str, Result],
        engine: Engine | None = None,
        steps: Steps | None = None,
    ) -> None:
        self.study = study
        self._results, self._engine, self._steps = dict(results), engine, steps or Steps(False)
        self._unread: set[str] = set()  # those whose warnings are still to be logged

    def __getitem__(self, name: str) -> Result:
        if name not in self._results:
            raise KeyError(f"no alternative {name!r}; the study has {', '.join(map(repr, self))}")
        result = self._results[name]
        if name in self._unread:
            new = [warning for warning in result.warnings if warning not in result.input_warnings]
            _tell(named(result.alternative, warning) for warning in new)
            self._unread.discard(name)
        return result

    def __contains__(self, name: object) -> bool:
        return name in self._results

    def __iter__(self) -> Iterator[str]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    @property
    def comparison(self) -> pd.DataFrame:
        """A row for each alternative: its verdicts, their margins, PLL and the largest N."""
        return compare(dict(self))

    @property
    def warnings(self) -> list[Message]:
        """Each warning once, with the alternatives that it concerns unless that is all of them."""
        return as_one_list({name: result.warnings for name, result in self.items()})

    def map(self) -> "folium.Map":
        """Contours, zones, sources, people and worst footprints, with a switch between alternatives."""
        from georisk.output import webmap

        return webmap.make(self.study, dict(self))

    def save(self, folder: str | PathLike[str], *, progress: bool = True) -> None:
        """Write every result file. Earlier results in the folder are replaced all at once, or not at all."""
        self._save(folder, progress)

    def _save(self, folder: str | PathLike[str], progress: bool, aside: SecondProcess | None = None) -> None:
        from georisk import output

        with self._steps.step("", progress):
            remarks = output.save(self.study, dict(self), Path(folder), self._steps, aside)
        for remark in remarks:
            _log.warning(remark)

    def __repr__(self) -> str:
        return short_tables.as_text(self.study.name, *self._summary())

    def _repr_html_(self) -> str:
        return short_tables.as_html(self.study.name, *self._summary(), self.warnings)

    def _summary(self) -> tuple[pd.DataFrame, list[str]]:
        """A row for each alternative, and what the columns mean."""
        rows = [_row(name, result) for name, result in self.items()]
        places: dict[str, list[str]] = {}
        for name, result in self.items():
            if result.individual_verdict:
                places.setdefault(place_name(result.individual_verdict.place), []).append(name)
        table = pd.DataFrame(rows, columns=_COLUMNS)
        footnotes = [
            f"Individual risk: the highest yearly risk of death {place}"
            + (f" (in {', '.join(names)})." if len(places) > 1 else ".")
            for place, names in places.items()
        ]
        if (table["PLL"] != "-").any():
            footnotes.append("PLL: expected deaths a year. Largest N: the most deaths in one accident.")
        else:
            footnotes.append("Societal risk is not computed, since the study has no people.")
        if table["Verdict"].eq("ALARP").any():
            footnotes.append("ALARP: tolerated only if all reasonable measures are taken.")
        notes = [note for result in self.values() for note in plan_notes(result)]
        return table, [*notes, *footnotes]


def _row(name: str, result: Result) -> list[str]:
    """An alternative's cells under _COLUMNS."""
    individual = societal = pll = n_max = "-"
    if verdict := result.individual_verdict:
        individual = f"{ascii_frequency(verdict.value)} {level_name(verdict.level)}"
    if result.alternative.spec.population:
        societal = level_name(result.societal_verdict.level if result.societal_verdict else None)
        pll, n_max = ascii_frequency(result.pll), two_digits_or_whole(result.n_max)
    return [name, level_name(result.verdict), individual, societal, pll, n_max]
