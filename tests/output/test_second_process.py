import os
import pickle
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from functools import partial
from pathlib import Path

import pytest

from georisk.writers import second_process
from georisk.writers.second_process import SecondProcess


@pytest.fixture
def aside():
    with SecondProcess() as second:
        second.start()
        yield second


def until_it_has_reached(aside, mark):
    """A result that is asked for sooner would be made here."""
    aside.submit(mark.touch)
    while not mark.exists():
        time.sleep(0.01)


def test_a_task_is_done_in_another_process_whatever_it_prints(aside, tmp_path):
    aside.submit(partial(os.write, 1, b"noise"))
    process_id = aside.submit(os.getpid)
    until_it_has_reached(aside, tmp_path / "mark")
    assert process_id() != os.getpid()


def test_an_error_is_raised_here_and_later_tasks_are_still_done(aside, tmp_path):
    until_it_has_reached(aside, tmp_path / "mark")
    failing = aside.submit((tmp_path / "missing").read_text)
    aside._process.wait(120)
    with pytest.raises(FileNotFoundError, match="missing"):
        failing()
    assert aside.submit(os.getpid)() == os.getpid()


def test_a_task_that_it_has_not_reached_is_done_here(aside):
    aside.submit(partial(time.sleep, 0.3))
    assert aside.submit(os.getpid)() == os.getpid()


def test_nothing_is_written_once_it_is_closed(tmp_path):
    with SecondProcess() as aside:
        aside.start()
        aside.submit(partial(time.sleep, 0.3))
        aside.submit((tmp_path / "late").touch)
    time.sleep(0.5)
    assert not (tmp_path / "late").exists()


def test_without_a_python_to_start_everything_is_done_here(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "no python"))
    with SecondProcess() as aside:
        aside.start()
        assert aside.submit(os.getpid)() == os.getpid()


def test_it_ends_when_the_first_process_is_gone():
    command = [sys.executable, "-m", second_process.__name__]
    ended = subprocess.run(
        command, input=b"", capture_output=True, timeout=120, cwd=Path(__file__).parents[2]
    )
    assert b"EOFError" in ended.stderr


def features(path):
    with closing(sqlite3.connect(path)) as database:
        names = [name for (name,) in database.execute("SELECT table_name FROM gpkg_geometry_columns")]
        return {name: database.execute(f'SELECT * FROM "{name}"').fetchall() for name in names}


def test_it_can_write_every_figure_and_geopackage_and_they_are_the_same(
    results, saved, tmp_path, monkeypatch
):
    """Here nothing is left to the first process, which would hide that the second had failed."""

    def always_aside(self, task):
        answer = second_process._ask(self._process, [pickle.dumps(task)])
        return lambda: answer

    monkeypatch.setattr(SecondProcess, "submit", always_aside)
    aside = SecondProcess()
    aside.start()
    results._save(tmp_path, False, aside)
    figures = sorted((saved / "figures").glob("*.png"))
    assert figures
    for figure in figures:
        assert (tmp_path / "figures" / figure.name).read_bytes() == figure.read_bytes(), figure.name
    assert features(tmp_path / "base/results.gpkg") == features(saved / "base/results.gpkg")
