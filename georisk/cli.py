"""The command line. Each command imports what it needs, so that help comes at once."""

import argparse
import atexit
import gc
import io
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from georisk.errors import StudyError
from georisk.language.messages import Message
from georisk.language.texts import LANGUAGES
from georisk.version import __version__
from georisk.writers.second_process import SecondProcess


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return the exit status: 2 for bad input, 1 if the system failed, 130 after Ctrl-C."""
    _keep_every_character()
    options = vars(_parser().parse_args(arguments))
    try:
        return options.pop("command")(**options) or 0
    except StudyError as error:
        _say("error", error.faults)
        return 2
    except OSError as error:
        _say("error", [str(error)])
        return 1
    except MemoryError:
        _say("error", [Message("cli.out_of_memory")])
        return 1
    except KeyboardInterrupt:
        print(Message("cli.stopped"), file=sys.stderr)
        return 130


def _keep_every_character() -> None:
    """Windows gives a pipe or a file its code page, which lacks many letters."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            is_chosen = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=None if is_chosen else "utf-8", errors="backslashreplace")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="georisk",
        description="Individual and societal risk from dangerous goods on road and rail.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"georisk {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def add(function: Any) -> argparse.ArgumentParser:
        name, text = function.__name__.lstrip("_"), function.__doc__
        command = commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        command.set_defaults(command=function)
        return command

    init = add(_init)
    init.add_argument("folder", metavar="FOLDER", type=Path)
    init.add_argument(
        "--kind", choices=["road", "rail"], help="a plan with traffic, computed effects and measures"
    )
    check, run = add(_check), add(_run)
    for command in (check, run):
        command.add_argument("path", metavar="STUDY.toml", type=Path)
        command.add_argument("--json", dest="as_json", action="store_true", help="print a JSON object a line")
    run.add_argument("--out", metavar="DIR", type=Path, help="default: results/ beside the study")
    run.add_argument("--scheduler", metavar="ADDRESS", help="compute on the Dask cluster at this address")
    method = add(_method)
    method.add_argument("name", metavar="NAME", nargs="?", help="leave it out to list the methods")
    method.add_argument("file", metavar="FILE", nargs="?", type=Path, help="default: NAME.toml")
    add(_serve).add_argument("--language", choices=LANGUAGES, default="en")
    return parser


def _init(folder: Path, kind: str | None) -> None:
    """Write a starter study.toml with its GeoPackage, ready to run."""
    from georisk.study.starter import create

    create(folder, kind)
    print(Message("cli.wrote_starter", file=folder / "study.toml"))


def _check(path: Path, as_json: bool) -> int:
    """Read and validate everything, and say what was understood."""
    from georisk.scenarios import describe
    from georisk.study import load
    from georisk.terminal import progress_bar

    if as_json:
        from georisk.service import events, jobs

        with events.standard_output() as emit:
            return events.report(lambda: jobs.check(load(path), emit), emit)
    with progress_bar() as bar:
        lines = describe(load(path), bar)
    print(*lines, sep="\n")
    return 0


def _run(path: Path, out: Path | None, scheduler: str | None, as_json: bool) -> int:
    """Compute a study and write its results."""
    # The libraries make a million objects that stay; searching them for garbage takes a sixth of a short run.
    gc.set_threshold(500_000)
    atexit.register(gc.freeze)
    if as_json:
        return _run_as_json(path, out, scheduler)
    with SecondProcess() as aside:
        if _threads() > 1:
            aside.start()
        _run_and_save(path, out, scheduler, aside)
    return 0


def _threads() -> int:
    """As numba has them, which takes long to import."""
    chosen = os.environ.get("NUMBA_NUM_THREADS", "")
    return int(chosen) if chosen.isdecimal() else os.cpu_count() or 1


def _run_and_save(path: Path, out: Path | None, scheduler: str | None, aside: SecondProcess) -> None:
    from georisk import output
    from georisk.engine.jit import on_first_compile
    from georisk.results import compute
    from georisk.study import load

    gc.freeze()
    study = load(path)
    assert study.path
    out = out or study.path.parent / "results"
    output.check_folder(study, out)
    with on_first_compile(lambda: print(Message("cli.compiling"), file=sys.stderr)):
        with _cluster(scheduler) as client:
            results = compute(study, client=client)
        results._save(out, True, aside)
    _say("warning", results.warnings)
    print(results, Message("cli.wrote_results", folder=out), sep="\n\n")


def _run_as_json(path: Path, out: Path | None, scheduler: str | None) -> int:
    from georisk.service import events, jobs
    from georisk.study import load

    def job() -> dict[str, Any]:
        study = load(path)
        assert study.path
        folder = out or study.path.parent / "results"
        with _cluster(scheduler) as client:
            return jobs.outcome(jobs.run(study, folder, emit, client), folder)

    with events.standard_output() as emit:
        return events.report(job, emit)


def _serve(language: str) -> None:
    """Be the QGIS plugin's engine, on standard input and output."""
    from georisk.service import events

    with events.standard_output() as emit:
        from georisk.service.server import serve

        serve(sys.stdin.buffer, emit, language)


def _method(name: str | None, file: Path | None) -> None:
    """Copy a packaged method to a file, for editing."""
    from georisk.frequency import method_text, packaged

    if name is None:
        print(*packaged(), sep="\n")
        return
    text, file = method_text(name), file or Path(f"{name}.toml")
    try:
        with file.open("x", encoding="utf-8") as copy:
            copy.write(text)
    except FileExistsError:
        raise StudyError(Message("cli.file_exists", file=file)) from None
    except FileNotFoundError:
        raise StudyError(Message("cli.no_folder", folder=file.parent)) from None
    print(Message("cli.wrote_method", file=file, name=file.name))


@contextmanager
def _cluster(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise StudyError(Message("cli.no_dask")) from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise StudyError(Message("cli.no_scheduler", address=address, reason=str(error))) from None
    with client:
        yield client


def _say(kind: str, lines: Sequence[str]) -> None:
    for line in lines:
        print(f"{kind}: {line}", file=sys.stderr)
