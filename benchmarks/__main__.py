"""Time the everyday study, and corridors beside the direct loop. The tables are printed as Markdown."""

import argparse
import logging
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numba
import psutil

import georisk
from benchmarks import direct, error, everyday, workload


def in_memory(path: Path, repeats: int) -> tuple[float, float, georisk.Results]:
    """The least time to load and run a study, without and with its raster. The kernels are compiled."""
    times = []
    for _ in range(repeats):
        results = None  # frees the memory of the last round
        start = time.perf_counter()
        results = georisk.run(georisk.load(path), progress=False)
        verdict = time.perf_counter()
        _ = results["base"].ir
        times.append((verdict - start, time.perf_counter() - start))
    return *map(min, zip(*times, strict=True)), results


def after_a_move(path: Path) -> tuple[float, float]:
    """The time to the plan's verdict: at first, and as the median of five times that the plan has moved."""
    results, times = None, []
    for _ in range(6):
        start = time.perf_counter()
        results = georisk.run(georisk.load(path), progress=False, reuse=results)
        _ = results["plan"].verdict
        times.append(time.perf_counter() - start)
        everyday.move_plan(path, 1)  # farther, and it would leave its setback
    return times[0], statistics.median(times[1:])


def command(*arguments: object) -> tuple[float, str]:
    """The time of a whole command, and the most memory that its processes took together."""
    start, most = time.perf_counter(), 0
    line = [sys.executable, "-m", "georisk", *map(str, arguments)]
    process = psutil.Popen(line, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):  # one of them has just ended
            most = max(most, sum(each.memory_info().rss for each in (process, *process.children(True))))
        time.sleep(0.05)
    if process.returncode:
        sys.exit(f"failed: {' '.join(line)}")
    return time.perf_counter() - start, f"{most / 1e9:.2f} GB"


def print_table(*rows: list[str]) -> None:
    print()
    for row in (rows[0], ["---"] * len(rows[0]), *rows[1:]):
        print(f"| {' | '.join(row)} |", flush=True)


def corridor(path: Path, km: int, whole: float, memory: str) -> dict[str, str]:
    """The figures of one corridor, given those of its whole command."""
    verdict, raster, results = in_memory(path, 3 if km <= 100 else 1)
    base = results["base"]
    loop = direct.seconds(base.model.site, base.ir.cell_size)
    times = {"`run(load())`": verdict, "With the raster": raster, "All of `georisk run`": whole}
    found = {"Cells": f"{base.ir.cell_size:g} m", "The direct loop": f"{loop:.0f} s"}
    found |= {name: f"{each:.1f} s, {loop / each:.1f} times as fast" for name, each in times.items()}
    found["Peak memory"] = memory
    if km > 100:
        return found
    links = workload.write(path.parent / "links", km, link=km / 10)
    found["As 10,000 links with a frequency each"] = f"{in_memory(links, 2)[1] / raster:.1f} times as long"
    if (threads := numba.get_num_threads()) > 1:
        numba.set_num_threads(1)
        found[f"{threads} threads against one"] = f"{in_memory(path, 2)[1] / raster:.1f} times as fast"
        numba.set_num_threads(threads)
    errors = error.individual(base.model.site, base.ir), *error.societal(base.model.site)
    names = "Largest error in IR", "In PLL", "In the largest N", "In F, after allowing 3 % in N"
    return found | {name: f"{100 * each:.1f} %" for name, each in zip(names, errors, strict=True)}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "km", nargs="*", type=int, help="the length of each corridor, 10 or more; default: none"
    )
    parser.add_argument("--everyday", metavar="FOLDER", type=Path, help="another study of the same form")
    options = parser.parse_args()
    if min(options.km, default=10) < 10:
        parser.error("a route needs 10 km to pass a town")
    logging.getLogger("georisk").setLevel(logging.ERROR)
    print(f"georisk {georisk.__version__}, {numba.get_num_threads()} threads")

    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "everyday")
        study = (
            shutil.copytree(options.everyday, folder) / "study.toml"
            if options.everyday
            else everyday.write(folder)
        )
        paths = {km: workload.write(Path(scratch, str(km)), km) for km in options.km}
        command("run", study)  # compiles the kernels and computes the effects
        whole, memory = command("run", study)
        wholes = {km: command("run", path) for km, path in paths.items()}

        first, moved = after_a_move(study)
        print_table(
            ["The everyday study", "Time"],
            ["All of `georisk run`, with every file", f"{whole:.1f} s, in {memory}"],
            ["`load`, `run` and the plan's verdict", f"{first:.1f} s"],
            ["The same with `reuse`, after the plan has moved", f"{moved:.2f} s"],
        )
        if paths:
            columns = [corridor(path, km, *wholes[km]) for km, path in paths.items()]
            names = max(columns, key=len)
            rows = ([name, *(column.get(name, "") for column in columns)] for name in names)
            print_table(["A corridor", *(f"{km:,} km" for km in paths)], *rows)


if __name__ == "__main__":
    main()
