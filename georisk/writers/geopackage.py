"""A GeoPackage, from layers that are plain arrays."""

import errno
import shutil
import sqlite3
import tempfile
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from pyogrio import raw
from pyogrio.errors import DataLayerError, DataSourceError

from georisk.environment import gdal_settings
from georisk.language.messages import Message

_VERSION = {"VERSION": "1.2"}  # older QGIS warns of later ones
_SCRATCH = {"OGR_SQLITE_SYNCHRONOUS": "OFF", "OGR_SQLITE_JOURNAL": "MEMORY"}  # it need not outlast a crash


class PlainLayer(NamedTuple):
    name: str
    rows: int
    wkb: np.ndarray | None
    columns: dict[str, np.ndarray]
    options: dict[str, Any]  # further arguments of pyogrio's `raw.write`


def write(layers: Sequence[PlainLayer], path: Path) -> None:
    # pyogrio takes a path for a URL and cuts it at ! or ;, and SQLite takes neither a long path nor every
    # network drive. So the file is made on this machine, and copied.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder, gdal_settings(_SCRATCH):
        _write(layers, Path(folder, path.name))
        shutil.copyfile(Path(folder, path.name), path)


def _write(layers: Sequence[PlainLayer], path: Path) -> None:
    try:
        for name, _, wkb, columns, options in layers:
            values, fields = list(columns.values()), list(columns)
            raw.write(
                path, wkb, values, fields, layer=name, driver="GPKG", dataset_options=_VERSION, **options
            )
        # GDAL only logs some failures, such as a disk that fills as the file is closed.
        with closing(sqlite3.connect(path)) as database:
            for layer in layers:
                if database.execute(f'SELECT count(*) FROM "{layer.name}"').fetchone() != (layer.rows,):
                    raise OSError(errno.EIO, Message("output.incomplete", file=path.name))
    except (DataSourceError, DataLayerError, sqlite3.Error) as error:
        raise OSError(
            errno.EIO, Message("output.not_completed", file=path.name, reason=str(error))
        ) from error
