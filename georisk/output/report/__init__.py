"""report.html, report.docx, figures/ and tables.xlsx. Internal.

`sections` turn the results into `blocks`, in the study's language. `drawing` makes the
figures among them, and `page`, `word` and `workbook` lay them out.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

from georisk.assess import Result
from georisk.output.file_names import file_names
from georisk.output.report import page, sections, word, workbook
from georisk.output.report.blocks import Figure, Report, ReportTable
from georisk.study import Study
from georisk.writers.rendering import drawn, render
from georisk.writers.second_process import SecondProcess


def begin(
    study: Study, results: Mapping[str, Result], folder: Path, aside: SecondProcess
) -> Callable[[], None]:
    """Start on the figures. Returns the function that writes the files, once other work is done."""
    report = Report(study, results)
    chapters = sections.chapters(report)
    blocks = [block for chapter in chapters for block in chapter.blocks]
    figures = [block for block in blocks if isinstance(block, Figure)]
    renderings = [aside.submit(partial(render, drawn(figure.draw))) for figure in figures]

    def finish() -> None:
        tables = [block for block in blocks if isinstance(block, ReportTable)]
        (folder / "tables.xlsx").write_bytes(workbook.content(study.name, tables, report.words))
        # From the last, since those that the second process has not reached are rendered here.
        pictures = [rendering() for rendering in reversed(renderings)][::-1]
        svgs, pngs = [svg for svg, _ in pictures], [png for _, png in pictures]
        _write_figures(figures, svgs, pngs, folder / "figures")
        (folder / "report.html").write_bytes(page.text(report, chapters, svgs).encode())
        (folder / "report.docx").write_bytes(word.content(report, chapters, pngs))

    return finish


def _write_figures(figures: Sequence[Figure], svgs: list[bytes], pngs: list[bytes], folder: Path) -> None:
    names = file_names(f"{each.number:02}_{each.name.replace(' ', '_', 1)}" for each in figures)
    folder.mkdir(parents=True, exist_ok=True)
    for name, svg, png in zip(names.values(), svgs, pngs, strict=True):
        (folder / f"{name}.svg").write_bytes(svg)
        (folder / f"{name}.png").write_bytes(png)
