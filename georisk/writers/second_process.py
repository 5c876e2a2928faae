"""Another Python, which does tasks for this one. GDAL and matplotlib would leave other cores idle.

It only saves time: a task that it fails at, or has not reached when the result is wanted, is done here.
multiprocessing is not used, since that runs the user's script again and outlives a killed run.
"""

import gc
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from importlib import import_module
from typing import Any, Self, TypeVar

T = TypeVar("T")

_LARGEST = 64_000_000  # bytes; a larger task is not worth the memory of its copy
_WRITERS = ("geopackage", "rendering")
_NEEDLESS = ("pandas", "geopandas", "pyarrow", "pyproj")  # pyogrio imports them if it can: 50 MB
# Ctrl-C is for the first process, which then stops the second.
_APART: dict[str, Any]
if sys.platform == "win32":
    _APART = {"creationflags": subprocess.CREATE_NO_WINDOW}
else:
    _APART = {"start_new_session": True}


class SecondProcess:
    """Unless it has been started, every task is done at once, in this process."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._queue = ThreadPoolExecutor(1)

    def start(self) -> None:
        """It takes a second to import its libraries, so start it early."""
        command, pipe = [sys.executable, "-P", "-m", __name__], subprocess.PIPE
        same_code = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
        with suppress(OSError):
            self._process = subprocess.Popen(
                command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, env=same_code, **_APART
            )

    def submit(self, task: Callable[[], T]) -> Callable[[], T]:
        """Returns a function that gives the task's result, or raises its error. It must be called."""
        if not self._process or len(message := pickle.dumps(task, pickle.HIGHEST_PROTOCOL)) > _LARGEST:
            result = task()
            return lambda: result
        undone = [message]
        sent = self._queue.submit(_ask, self._process, undone)

        def wait() -> T:
            if sent.cancel() or sent.exception():
                return pickle.loads(undone.pop())()
            return sent.result()

        return wait

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        """The task under way is finished, so that nothing is written afterwards."""
        self._queue.shutdown(cancel_futures=True)
        if process := self._process:
            self._process = None
            with suppress(OSError), process:
                process.kill()


def _ask(process: subprocess.Popen[bytes], undone: list[bytes]) -> Any:
    """The task leaves the list once it is done, and so takes no more memory."""
    assert process.stdin and process.stdout
    process.stdin.write(undone[0])
    process.stdin.flush()
    answer = pickle.load(process.stdout)
    undone.clear()
    return answer


def _serve() -> None:
    """Until a task fails, or the first process is gone."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a library prints must not get among the answers
    gc.disable()  # garbage is collected between tasks
    sys.modules.update(dict.fromkeys(_NEEDLESS))  # type: ignore[arg-type]
    for name in _WRITERS:
        import_module(f"georisk.writers.{name}")
    gc.freeze()
    while True:
        pickle.dump(pickle.load(sys.stdin.buffer)(), answers)
        answers.flush()
        gc.collect()


if __name__ == "__main__":
    _serve()
