"""A figure as wide as the text of an A4 page. Margins are measured once: a layout engine would draw twice."""

import gc
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from io import BytesIO

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import Formatter
from PIL import Image

from georisk.language.numbers import NumberFormats

WIDTH, HEIGHT, DPI = 6.7, 2.25, 200  # inches, of the figure and of a diagram's axes
BELOW_AXIS, BELOW_FRAME = 32, 4  # points from the axes down to the legend
_TICKS = 19  # points that the ticks and their labels take below the axes
_STYLE = {
    "font.size": 8,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "axes.linewidth": 0.6,
    "hatch.linewidth": 0.5,
    "axes.titley": 1.0,  # or room is sought for a title at every draw
    "text.hinting": "no_hinting",  # it takes time, and is for coarser pictures
    "svg.fonttype": "none",  # text stays text, for Word
    "svg.hashsalt": "georisk",  # the same figure gives the same file
}


class ExactTicks(Formatter):
    """A language's numbers along an axis. Unlike a lambda, it can be sent to another process."""

    def __init__(self, formats: NumberFormats, *, signed: bool = True) -> None:
        self._formats, self._signed = formats, signed

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self._formats.exact(round(x if self._signed else abs(x), 6))


def drawn(draw: Callable[[Axes], object], dpi: int = DPI) -> Figure:
    gc.collect(0)  # the figure before refers to itself, and would keep its megabytes
    with _in_style():
        figure = Figure((WIDTH, HEIGHT), dpi)
        draw(figure.add_axes((0, 0, 1, 1)))
    return figure


def render(figure: Figure) -> tuple[bytes, bytes]:
    """A figure that is `drawn`, as SVG and as PNG."""
    with _in_style(), ThreadPoolExecutor(1) as aside:
        canvas, svg = FigureCanvasAgg(figure), BytesIO()
        _fit(figure, figure.axes[0])
        canvas.draw()
        picture = Image.frombuffer("RGBA", canvas.get_width_height(), canvas.buffer_rgba())
        png = aside.submit(_as_png, picture, figure.dpi)
        figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None, "Type": None})
    return svg.getvalue(), png.result()


@contextmanager
def _in_style() -> Iterator[None]:
    """Whatever the user's own matplotlib settings are."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # a viewer finds it for the SVG
        yield


def _as_png(picture: Image.Image, dpi: float) -> bytes:
    png = BytesIO()
    picture.convert("RGB").save(png, "png", dpi=(dpi, dpi), compress_level=2)
    return png.getvalue()


def _fit(figure: Figure, ax: Axes) -> None:
    """Make room for the labels at the left and the legend below."""
    if ax.get_xlabel():
        labels = ax.get_yticklabels()
        widest = max(label.get_window_extent().width for label in labels) / figure.dpi
        left, right, drop = widest + (0.35 if ax.get_ylabel() else 0.2), 0.25, BELOW_AXIS
        height = HEIGHT if ax.get_ylabel() else 0.15 + 0.2 * len(labels)
        # Placed here, so that no draw measures the ticks' labels again.
        ax.xaxis.set_label_coords(0.5, -_TICKS / 72 / height)
        ax.yaxis.set_label_coords(-(widest + 0.15) / (WIDTH - left - right), 0.5)
    else:
        left, right, drop = 0.02, 0.02, BELOW_FRAME
        height = (WIDTH - left - right) * ax.get_data_ratio()
    legend = ax.get_legend()
    below = drop / 72 + (legend.get_window_extent().height / figure.dpi if legend else 0) + 0.03
    whole = height + below + 0.1
    if legend:  # in the middle of the page, however far the labels push the axes
        legend.set_bbox_to_anchor((0.5, (below - drop / 72) / whole), figure.transFigure)
    figure.set_size_inches(WIDTH, whole)
    ax.set_position((left / WIDTH, below / whole, 1 - (left + right) / WIDTH, height / whole))
