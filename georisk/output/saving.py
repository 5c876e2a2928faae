"""The results folder: which files it gets."""

from collections.abc import Mapping
from functools import partial
from os import PathLike
from pathlib import Path

import geopandas as gpd

from georisk.assess import Result
from georisk.engine.workers import Progress, meanwhile
from georisk.language.messages import Message
from georisk.language.words import Words
from georisk.output import geotiff, qlr, qml, staging, summary, tables
from georisk.output.file_names import file_names
from georisk.output.geopackage_layers import with_styles
from georisk.output.layers import collect
from georisk.output.names import words_for
from georisk.study import Study
from georisk.version import __version__
from georisk.writers import geopackage
from georisk.writers.second_process import SecondProcess

# What every study gets. Further files depend on its results, and are checked when those are written.
_SHARED = ("summary.json", "map.html", "report.html", "report.docx", "tables.xlsx")
_EACH = (
    "ir.tif",
    "ir.qml",
    "results.gpkg",
    "layers.qlr",
    "fn.csv",
    "scenarios.csv",
    "effects.csv",
    "trace.csv",
)
_CALCULATIONS = ("working", "by_feature", "effect_details")


def check_folder(study: Study, folder: str | PathLike[str]) -> None:
    """Raise StudyError if the results could not be saved there. What a killed run left is put right."""
    each = [f"{name}/{file}" for name in file_names(study.alternatives).values() for file in _EACH]
    staging.check_length(Path(folder), _longest_names(study))
    staging.check(Path(folder), [*_SHARED, *each], study.files)


def _longest_names(study: Study) -> list[str]:
    """Of the files that the study may get: a figure is named after an alternative or a source."""
    sources = [name for each in study.alternatives.values() for name in each.sources]
    figures = file_names({f"00_screening_fn_{name}" for name in (*study.alternatives, *sources)})
    tables = [f"{name}/uncertainty_verdicts.csv" for name in file_names(study.alternatives).values()]
    return [*tables, *(f"figures/{name}.svg" for name in figures.values())]


def save(
    study: Study,
    results: Mapping[str, Result],
    folder: str | PathLike[str],
    progress: Progress | None = None,
    aside: SecondProcess | None = None,
) -> list[Message]:
    """Replace the results in a folder, all or none. Returns remarks for the user."""
    check_folder(study, folder)

    def write(new: Path) -> None:
        with aside or SecondProcess() as second:  # it must stop before a failed save is cleared away
            _write(study, results, new, progress, second)

    return staging.publish(Path(folder), write, study.files)


def _write(
    study: Study, results: Mapping[str, Result], folder: Path, progress: Progress | None, aside: SecondProcess
) -> None:
    with meanwhile(_import_the_writers):
        _ = next(iter(results.values())).ir
    from georisk.output import report, webmap

    def done(steps: int) -> None:
        if progress:
            progress("Writing results", steps, len(results) + 2)

    # What is done aside comes first, so that the rest is written meanwhile.
    words = words_for(study.alternatives.values())
    folders, layers, unfinished = file_names(results), {}, []
    for step, (name, result) in enumerate(results.items()):
        done(step)
        (folder / folders[name]).mkdir()
        layers[name], path = collect(result), folder / folders[name] / "results.gpkg"
        unfinished.append(aside.submit(partial(geopackage.write, with_styles(layers[name], words), path)))
    unfinished.append(report.begin(study, results, folder, aside))
    done(len(results))
    for name, result in results.items():
        _write_alternative(study, result, layers[name], words, folder / folders[name])
    _text(folder / "summary.json", summary.text(study, results, folders))
    _text(folder / "map.html", webmap.page(study, results, layers))
    done(len(results) + 1)
    for finish in unfinished:
        finish()
    done(len(results) + 2)


def _import_the_writers() -> None:
    """matplotlib and folium take a while, so they wait until results are saved."""
    from georisk.output import report, webmap  # noqa: F401


def _write_alternative(
    study: Study, result: Result, layers: dict[str, gpd.GeoDataFrame], words: Words, folder: Path
) -> None:
    model = result.model
    metadata = {"TIFFTAG_SOFTWARE": f"georisk {__version__}", "QUANTITY": "individual risk per year"}
    geotiff.write(result.ir, result.crs, folder / "ir.tif", metadata)
    _text(folder / "ir.qml", qml.document(qml.raster()))
    _text(
        folder / "layers.qlr",
        qlr.definition(f"{study.name}: {words.alternative(result.name)}", layers, result.crs, words),
    )
    calculations = {name: table for name in _CALCULATIONS if len(table := getattr(model, name))}
    trace = model.trace.drop(columns="factors")  # records, which `branches` says in words
    for name, table in {**result.tables, "effects": model.effects, "trace": trace, **calculations}.items():
        tables.write(table, folder / f"{name}.csv")


def _text(path: Path, text: str) -> None:
    path.write_text(text, encoding="utf-8", errors="replace", newline="\n")
