"""What the figures share: safe labels, logarithmic axes, the ALARP band and the legend."""

from collections.abc import Iterable, Iterator
from itertools import cycle
from math import ceil, floor, log10
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Polygon
from matplotlib.ticker import NullLocator
from matplotlib.transforms import ScaledTranslation

from georisk.assess import Result
from georisk.language.numbers import power
from georisk.language.words import Words, printable
from georisk.output import colours
from georisk.writers.rendering import BELOW_AXIS, BELOW_FRAME

Entry = tuple[Artist, str]  # of a legend

GRID, GREY = "#e2e2e2", "#555555"
BACKING = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1.2}  # of a label
# From Paul Tol's muted scheme, without the hues of the criteria. Dashes and markers tell them apart in grey.
COLOURS = ("#1a1a1a", "#332288", "#117733", "#aa4499", "#44aa99", "#999933", "#cc6677", "#6699cc")
DASHES = ("-", (0, (5, 1.5)), (0, (1.2, 1.2)), (0, (5, 1.2, 1.2, 1.2)))
MARKERS = "os^Dv<>P"
_LINE = 104  # letters in a row of the legend
MOST_SERIES = len(COLOURS)


def words_of(result: Result) -> Words:
    return Words(result.alternative.spec.language)


def plain(text: str, longest: int = 90) -> str:
    """One line that matplotlib shows as it is: no mathematics, and no label hidden for its underscore."""
    text = " ".join(printable(text).split())
    if len(text) > longest:  # names often differ only at the end
        text = f"{text[: longest - longest // 3 - 1]}…{text[-(longest // 3) :]}"
    if text.startswith("_"):
        text = "\u200b" + text  # a space without width
    return text.replace("$", r"\$")


def strokes() -> Iterator[dict[str, Any]]:
    return ({"color": c, "linestyle": d, "linewidth": 1.4} for c, d in zip(cycle(COLOURS), cycle(DASHES)))


def decades(ax: Axes, which: str, low: float, high: float, words: Words | None = None) -> None:
    """A logarithmic axis over whole decades, labelled as powers of ten, or in full if `words` is given."""
    first = floor(log10(low) + 1e-9)
    ticks = 10.0 ** np.arange(first, max(ceil(log10(high) - 1e-9), first + 1) + 1)
    ax.set(**{f"{which}scale": "log", f"{which}lim": (ticks[0], ticks[-1])})
    axis = ax.xaxis if which == "x" else ax.yaxis
    axis.set_minor_locator(NullLocator())  # each tick is five artists, and costs more than a curve
    axis.set_ticks(ticks, [words.whole(tick) if words else power(tick) for tick in ticks])
    if not words:
        axis.set_tick_params(labelsize="large")  # or the exponents are too small to read
    axis.grid(True, color=GRID, linewidth=0.5)
    ax.set_axisbelow(True)


def criterion(
    ax: Axes, x: np.ndarray, lower: np.ndarray, upper: np.ndarray, name: str, words: Words, at: int = 0
) -> list[Entry]:
    """The limits of one set of criteria, the `at`th, and the ALARP band between them if they are two."""
    style: dict[str, Any] = {"linewidth": 1, "linestyle": DASHES[at % len(DASHES)], "zorder": 1.5}
    (top,) = ax.plot(x, upper, color=colours.VERDICT["intolerable"], **style)
    if np.allclose(lower, upper, atol=0):
        return [(top, words.say("only_limit_of", criteria=name))]
    (bottom,) = ax.plot(x, lower, color=colours.VERDICT["acceptable"], **style)
    corners = np.c_[np.r_[x, x[::-1]], np.r_[lower, upper[::-1]]]
    band = ax.add_patch(Polygon(corners, facecolor=colours.VERDICT["alarp"], alpha=0.16, zorder=0.2))
    return [
        (top, words.say("upper_limit_of", criteria=name)),
        (band, words.say("alarp_region_of" if at else "alarp_region", criteria=name)),
        (bottom, words.say("lower_limit_of", criteria=name)),
    ]


def legend(ax: Axes, entries: Iterable[Entry]) -> None:
    """Below the axes, where it hides nothing."""
    pairs = list(entries)
    labels = [plain(label) for _, label in pairs]
    drop = (BELOW_AXIS if ax.get_xlabel() else BELOW_FRAME) / 72
    ax.legend(
        [handle for handle, _ in pairs],
        labels,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=ax.transAxes + ScaledTranslation(0, -drop, ax.figure.dpi_scale_trans),
        ncols=_columns(labels),
        borderaxespad=0,
        columnspacing=1.4,
        handlelength=2.4,
        labelspacing=0.35,
        frameon=False,
        fontsize=float(ax.xaxis.label.get_fontsize()) * 0.94,
    )


def _columns(labels: list[str]) -> int:
    """The fewest columns that give the fewest rows and fit. A symbol takes the room of seven letters."""
    widths = np.array([len(label) + 7 for label in labels])
    counts = range(1, min(len(labels), 5) + 1)
    fitting = [n for n in counts if sum(each.max() for each in np.array_split(widths, n)) <= _LINE]
    return min(fitting, key=lambda n: ceil(len(labels) / n), default=1)
