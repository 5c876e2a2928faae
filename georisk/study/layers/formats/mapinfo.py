"""MapInfo's two formats. GDAL gets a private copy, whose header names the encoding that the text has."""

import re
import shutil
from pathlib import Path

from georisk.errors import StudyError
from georisk.language.messages import Message
from georisk.study.layers.formats.parts import by_ending, damaged, head
from georisk.study.layers.formats.shapefiles import SAMPLE_BYTES, count_rows, is_utf8, layout
from georisk.study.layers.formats.vectors import Dataset

# A view, a seamless table and a linked one take their features from other files.
_LINKS = re.compile(rb'(?im)^\s*(create\s+view|open\s+table|file\s+")|IsSeamless"\s*=\s*"TRUE|<OGR')
_FIELD = re.compile(rb'(?im)^\s*(?:"[^"]*"|\S+)[ \t]+([a-z]+)')  # its name, and then its type
_SHAPE = re.compile(rb"(?m)^\s*(none|point|multipoint|line|pline|region|arc|text|rect|roundrect|ellipse)\b")


def tab(path: Path, file: str, scratch: Path) -> Dataset:
    header = _header(path, file, b"!table")
    if _LINKS.search(header):
        raise StudyError(Message("layers.links", file=file))
    ending = ".dbf" if re.search(rb"(?i)type\s+dbf", header) else ".dat"
    parts = by_ending(path, file, ending, ".map", ".id")
    rows, deleted = count_rows(parts[ending], file)
    if (shapes := parts[".id"].stat().st_size // 4) != rows:
        raise StudyError(Message("layers.parts_disagree", file=file, shapes=shapes, rows=rows))
    return _copy(path, parts, header, _texts(parts[ending], header), rows - deleted, scratch)


def _texts(table: Path, header: bytes) -> bytes:
    """What the fields of text hold. The other fields and the padding are bytes that can look like letters."""
    data = head(table, SAMPLE_BYTES)
    _, start, width = layout(data)
    kinds = _FIELD.findall(re.split(rb"(?im)^\s*fields\s+\d+", header, maxsplit=1)[-1])
    sizes = data[48:start:32]  # byte 16 of each field's description
    first = start + 1  # a row begins with its mark of deletion
    texts = []
    for kind, size in zip(kinds, sizes, strict=False):
        if kind.lower() == b"char":
            texts += [data[at : at + size].partition(b"\0")[0] for at in range(first, len(data), width)]
        first += size
    return b" ".join(texts)


def mif(path: Path, file: str, scratch: Path) -> Dataset:
    header = _header(path, file, b"version")
    if b"<OGR" in header[:2000]:
        raise StudyError(Message("layers.links", file=file))
    parts = by_ending(path, file, ".mid")
    rows = parts[".mid"].read_bytes()
    count = len(re.sub(rb'"[^"]*"', b"text", rows).rstrip(b"\r\n\x1a").splitlines())
    shapes = len(_SHAPE.findall(header.lower().partition(b"\ndata")[2]))
    if shapes > count and not re.search(rb"(?im)^\s*collection\b", header):
        raise StudyError(Message("layers.parts_disagree", file=file, shapes=shapes, rows=count))
    return _copy(path, parts, header, rows, count, scratch)


def _header(path: Path, file: str, begins: bytes) -> bytes:
    header = path.read_bytes().lstrip(b"\xef\xbb\xbf \t\r\n")
    if not header[:20].lower().startswith(begins):
        raise damaged(path, file)
    return header


def _copy(
    path: Path, parts: dict[str, Path], header: bytes, text: bytes, count: int, scratch: Path
) -> Dataset:
    for part in parts.values():
        shutil.copyfile(part, scratch / part.name)
    text += header
    options = {}
    if not text.isascii() and is_utf8(text):
        header, options = re.sub(rb'(?i)(charset\s+"?)[\w-]+', rb"\1Neutral", header), {"encoding": "UTF-8"}
    elif not text.isascii():
        header = re.sub(rb'(?i)(charset\s+"?)(Neutral|UTF-8)', rb"\1WindowsLatin1", header)
    (scratch / path.name).write_bytes(header)
    return Dataset(scratch / path.name, ("MapInfo File",), options=options, count=count)
