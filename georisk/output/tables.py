"""Tables as CSV: UTF-8, commas between columns, decimal points."""

import re
from functools import lru_cache
from pathlib import Path

import pandas as pd

# Where a spreadsheet would start a formula. A Swedish one also starts a cell after a semicolon.
_FORMULA = re.compile(r'(^|[;\t\r\n])(?=[\s"]*[=+\-@])')


def write(table: pd.DataFrame, path: Path) -> None:
    table = table.rename(columns=_as_text)
    for name in table.select_dtypes(exclude=["number", "bool"]):
        table[name] = table[name].map(_as_text)
    table.to_csv(path, index=False, float_format="%.10g", encoding="utf-8", lineterminator="\r\n")


def _as_text(value: object) -> object:
    return _without_formulas(value) if isinstance(value, str) else value


@lru_cache(maxsize=1024)  # most texts recur in every row
def _without_formulas(text: str) -> str:
    return _FORMULA.sub(r"\1'", text)
