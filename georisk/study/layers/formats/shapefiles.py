"""A shapefile: whether its parts agree, and which letters its bytes are."""

import codecs
import re
from pathlib import Path

from georisk.errors import StudyError
from georisk.language.messages import Message
from georisk.study.layers.formats.parts import by_ending, damaged, head
from georisk.study.layers.formats.vectors import Dataset

SAMPLE_BYTES = 50_000_000  # of a table, to tell its encoding by
_HEADER = 100  # bytes of a .shp and a .shx
_WESTERN = ("cp1252", "cp850", "iso8859-1", "iso8859-15", "cp437", "cp865")
_WESTERN_IDS = (0x00, 0x01, 0x02, 0x03, 0x15, 0x16, 0x57, 0x58, 0x59, 0x66)  # in byte 29 of a .dbf


def shapefile(path: Path, file: str, scratch: Path) -> Dataset:
    """GDAL would read what is left of one that was cut short, and as much as all of its parts have."""
    if head(path, 4) != b"\0\0\x27\n" or path.stat().st_size < _stated_bytes(path):
        raise damaged(path, file)
    parts = by_ending(path, file, ".shx", ".dbf")
    shapes, (rows, deleted) = _count_shapes(path, parts[".shx"], file), count_rows(parts[".dbf"], file)
    if shapes != rows:
        raise StudyError(Message("layers.parts_disagree", file=file, shapes=shapes, rows=rows))
    return Dataset(path, ("ESRI Shapefile",), options={"encoding": _encoding(parts)}, count=rows - deleted)


def _stated_bytes(path: Path) -> int:
    return 2 * int.from_bytes(head(path, 4, 24))


def _count_shapes(path: Path, index: Path, file: str) -> int:
    """Those in the index, and any that follow them in the .shp."""
    data = index.read_bytes()
    if len(data) < max(_stated_bytes(index), _HEADER):
        raise damaged(path, file)
    count = (_stated_bytes(index) - _HEADER) // 8
    last = data[_HEADER + 8 * (count - 1) :]
    at = 2 * (int.from_bytes(last[:4]) + int.from_bytes(last[4:8])) + 8 if count > 0 else _HEADER
    with path.open("rb") as shapes:
        shapes.seek(at)
        while int.from_bytes(shapes.read(4)) == count + 1:  # each begins with its number and its length
            shapes.seek(2 * int.from_bytes(shapes.read(4)), 1)
            count += 1
    return count


def count_rows(table: Path, file: str) -> tuple[int, int]:
    """The rows of a dBase table, and how many of them are marked as deleted."""
    rows, start, width = layout(head(table))
    if not width or table.stat().st_size < max(start + rows * width, 32):
        raise StudyError(Message("layers.table_cut_short", file=file, ending=table.suffix.lower()))
    deleted = 0
    with table.open("rb") as data:
        data.seek(start)
        for first in range(0, rows, 10_000):
            deleted += data.read(min(10_000, rows - first) * width)[::width].count(b"*")
    return rows, deleted


def layout(data: bytes) -> tuple[int, ...]:
    """The number of rows, where the first begins, and the bytes of each."""
    return tuple(int.from_bytes(data[a:b], "little") for a, b in ((4, 8), (8, 10), (10, 12)))


def _encoding(parts: dict[str, Path]) -> str | None:
    """What the bytes show, and only then what the .cpg says. None leaves it to the .dbf's own mark."""
    data = head(parts[".dbf"], SAMPLE_BYTES)
    start = layout(data)[1]
    # What follows the end of a name can be any bytes.
    names = (data[at : at + 11].partition(b"\0")[0] for at in range(32, start - 1, 32))
    text = b" ".join([*names, data[start:]])
    if is_utf8(text):
        return "UTF-8"
    stated = _codec(head(parts[".cpg"]).decode("ascii", "ignore")) if ".cpg" in parts else None
    if stated is None and data[29] not in _WESTERN_IDS:
        return None
    if stated is None or stated in _WESTERN:
        stated = max((stated or "cp1252", "cp1252", "cp850"), key=lambda name: _swedish_letters(text, name))
    return stated.upper().replace("ISO8859", "ISO-8859")


def is_utf8(data: bytes) -> bool:
    """Swedish text is never valid UTF-8 by chance. A few letters may be cut where their fields end."""
    if data.isascii():
        return True
    text = data.decode(errors="replace")
    return len(re.findall(r"[^\x00-\x7f]", text)) > 2 * text.count("\ufffd")


def _codec(cpg: str) -> str | None:
    """The code page that a .cpg names, as in 1252, ANSI 1252, OEM 850 or 88591."""
    name = re.sub(r"^(ansi|oem|windows|cp)?[ _-]*(?=\d)", "cp", cpg.strip().lower())
    try:
        codec = codecs.lookup(re.sub(r"^cp8859[_-]?", "iso8859-", name)).name
    except (LookupError, ValueError):
        return None
    return None if codec.startswith(("utf", "ascii")) else codec


def _swedish_letters(data: bytes, encoding: str) -> int:
    return len(re.findall(b"[%s][a-zA-Z]" % "åäöÅÄÖ".encode(encoding), data))
