"""The report's plots, as SVG and PDF. Margins are fixed, since matplotlib's own layout would double the time."""

import io
import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator, NullLocator

from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.evaluation.report import curves
from colonnade.evaluation.report.escape import one_line
from colonnade.evaluation.report.proofs import Proofs
from colonnade.evaluation.report.results import COMPARED, CUT_SHORT, LP_TOLERANCE
from colonnade.evaluation.report.summary import Group, Summary

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#332288", "#777777")
_DASHES = ("-", (0, (5, 2)), (0, (1, 1.3)), (0, (6, 1.5, 1, 1.5)), (0, (2.5, 2.5)))
_MARKERS = "os^DvPX"
"""The numbers of colours, dashes and markers share no factor, so each method's line differs in grey print too."""
_METADATA: dict[str, dict[str, None]] = {
    "svg": dict.fromkeys(("Date", "Creator", "Format", "Type")),
    "pdf": dict.fromkeys(("CreationDate", "Creator", "Producer")),
}
_WIDTH, _ROW_HEIGHT = 11.0, 3.0
_STYLE = {
    "text.parse_math": False,
    "text.hinting": "none",
    "svg.fonttype": "none",
    "svg.hashsalt": "colonnade",
    "pdf.fonttype": 42,  # many publishers refuse the default, Type 3
    "lines.markersize": 4.5,
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titley": 1.0,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
}


@dataclass(frozen=True)
class Plot:
    """A figure of the report. `files` holds its content by file ending."""

    name: str
    title: str
    caption: str
    files: dict[str, bytes]


def draw_all(summary: Summary) -> list[Plot]:
    """Returns the plots, or none if every run failed."""
    if not summary.overall.methods:
        return []
    with mpl.rc_context(), warnings.catch_warnings():
        mpl.rcdefaults()
        mpl.rcParams.update(_STYLE)  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a browser uses its own fonts
        kinds = (_proofs, _gap_by_iteration, _gap_by_time, _boxes, _scatter, _profiles, _columns_chosen)
        drawn = [draw(summary) for draw in kinds]
    return [plot for plot in drawn if plot is not None]


def _gap_by_iteration(summary: Summary) -> Plot:
    figure, panels = _figure(len(summary.panels))
    for axes, group in zip(panels, summary.panels, strict=True):
        grid = curves.iteration_grid(group)
        _gaps(axes, summary, group, grid, curves.iterations_at)
        axes.set(xlabel="iteration", xlim=(0, grid[-1]))
    _share_gap_axis(panels)
    caption = (
        "How far the master's value is above the LP optimum, or above a lower bound if neither the run nor the "
        "baseline reached it. Lines are medians over the instances, and bands span the quartiles."
    )
    return _finish(figure, "convergence", "Gap by iteration", caption, _method_legend(summary))


def _gap_by_time(summary: Summary) -> Plot | None:
    if not all(curves.is_timed(group) for group in summary.panels):
        return None
    figure, panels = _figure(len(summary.panels))
    for axes, group in zip(panels, summary.panels, strict=True):
        if group.methods:
            grid = curves.seconds_grid(group)
            _gaps(axes, summary, group, grid, curves.seconds_at)
            axes.set(xlabel="seconds", xscale="log", xlim=(grid[0], grid[-1]))
            _plain_log_ticks(axes.xaxis, grid[0], grid[-1])
    _share_gap_axis(panels)
    caption = "The same gap against time, which includes the start heuristic and a policy's features and inference."
    return _finish(figure, "convergence_seconds", "Gap by time", caption, _method_legend(summary))


def _gaps(
    axes: Axes,
    summary: Summary,
    group: Group,
    grid: FloatArray | IntArray,
    at: Callable[[curves.RunRecord], FloatArray],
) -> None:
    for method in group.methods:
        if not len(gaps := curves.gaps(group, method, grid, at)):
            continue
        percent = 100 * np.quantile(gaps, [0.25, 0.5, 0.75], axis=0, method="higher")
        lower, median, upper = np.where(np.isfinite(percent), percent, np.nan)
        style = _style(summary, method)
        axes.fill_between(grid, lower, upper, color=style["color"], alpha=0.12, linewidth=0)
        _curve(axes, grid, median, style)
    axes.set_title(_title(summary, group))


def _curve(axes: Axes, x: FloatArray | IntArray, y: FloatArray, style: dict) -> None:
    if np.isfinite(y).any():  # matplotlib cannot space markers along a line without points
        axes.plot(x, y, **style)


def _share_gap_axis(panels: list[Axes]) -> None:
    floor = 100 * LP_TOLERANCE
    top = 1.5 * max(10 * floor, *(axes.dataLim.y1 for axes in panels))
    for axes in panels:
        axes.set(ylim=(floor, top), yscale="log")
        _plain_log_ticks(axes.yaxis, floor, top, "%")
        axes.tick_params(labelleft=axes is panels[0])
    panels[0].set_ylabel("gap")


def _proofs(summary: Summary) -> Plot | None:
    if not summary.has_tree:
        return None
    figure, panels = _figure(len(summary.panels))
    for axes, group in zip(panels, summary.panels, strict=True):
        proofs = Proofs(group)
        times = {method: np.maximum(proofs.proof_seconds(method), 1e-6) for method in proofs.methods}
        end = 1.1 * max(1e-6, *(run.get("seconds") or 0 for _, _, run in summary.results.every_run()))
        start = min(own.min(initial=end) for own in times.values()) / 1.5
        for method, own in times.items():
            counts = np.r_[0 : len(own) + 1, len(own)]
            axes.step(np.r_[start, own, end], counts, where="post", **_style(summary, method))
        axes.set(title=_title(summary, group), xlabel="seconds", xscale="log", xlim=(start, end))
        axes.set_ylim(0, 1.02 * len(group.instances))
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
        _plain_log_ticks(axes.xaxis, start, end)
    panels[0].set_ylabel("instances proven")
    caption = "The number of instances whose integer optimum a method proved within each time. Higher is better."
    return _finish(figure, "proofs", "Proofs by time", caption, _method_legend(summary))


def _columns_chosen(summary: Summary) -> Plot:
    figure, panels = _figure(len(summary.panels))
    for axes, group in zip(panels, summary.panels, strict=True):
        grid = curves.iteration_grid(group)
        for method in group.methods:
            _curve(axes, grid + 1, curves.columns_chosen(group, method, grid), _style(summary, method))
        axes.set(title=_title(summary, group), xlabel="iteration", xlim=(0, None), ylim=(0, 1.05 * axes.get_ylim()[1]))
    panels[0].set_ylabel("columns added")
    caption = "The mean over the runs still going, while a tenth or more are. Methods that choose alike share a line."
    return _finish(figure, "columns", "Columns chosen by iteration", caption, _method_legend(summary))


def _boxes(summary: Summary) -> Plot:
    figure, panels = _figure(len(COMPARED))
    width = 0.8 / len(summary.results.methods)
    for axes, field in zip(panels, COMPARED, strict=True):
        medians = []
        for place, group in enumerate(summary.panels):
            for method in group.methods:
                x = place - 0.4 + width * (summary.results.methods.index(method) + 0.5)
                values = group.values(method, field).mean(axis=0)
                medians.append(_box(axes, x, 0.75 * width, values, _style(summary, method)))
        axes.set_xticks(range(len(summary.panels)), [_title(summary, group) for group in summary.panels])
        axes.set(ylabel=field, xlim=(-0.5, len(summary.panels) - 0.5))
        if 0 < 20 * min(medians, default=0) < max(medians, default=0):
            axes.set_yscale("log")
            _plain_log_ticks(axes.yaxis, *axes.get_ylim())
        else:
            axes.set_ylim(bottom=0)
    caption = "Boxes span the quartiles, with a marker at the median. Whiskers reach the extremes."
    return _finish(figure, "boxes", "Spread over the instances", caption, _method_legend(summary))


def _box(axes: Axes, x: float, width: float, values: np.ndarray, style: dict) -> float:
    least, lower, median, upper, most = np.quantile(values, [0, 0.25, 0.5, 0.75, 1])
    axes.plot([x, x], [least, most], linewidth=1, color=style["color"])
    left, right = x - width / 2, x + width / 2
    axes.fill([left, right, right, left], [lower, lower, upper, upper], color=style["color"], linewidth=0)
    axes.plot([left, right], [median, median], color="black", linewidth=1.2, solid_capstyle="butt")
    axes.plot(x, median, marker=style["marker"], markersize=6, color="black", markerfacecolor="white")
    return float(median)


def _scatter(summary: Summary) -> Plot | None:
    group, base = summary.overall, summary.baseline
    others = [method for method in group.methods if method != base and group.measured(method, base).any()]
    if not others:
        return None
    figure, panels = _figure(len(others) * len(COMPARED), across=4)
    for axes, (method, field) in zip(panels, product(others, COMPARED), strict=True):
        paired, colour = group.measured(method, base), _style(summary, method)["color"]
        x, y = (group.charged(*pair, field).mean(axis=0)[paired] for pair in ((base, method), (method, base)))
        stopped = np.vstack([group.ended(each, CUT_SHORT) for each in (base, method)])[:, paired].any(axis=0)
        axes.plot(x[~stopped], y[~stopped], "o", markersize=3, markeredgewidth=0, alpha=0.5, color=colour)
        axes.plot(x[stopped], y[stopped], "x", markersize=4, color="black")
        low, high = min(x.min(), y.min()), max(x.max(), y.max(), 1e-9)
        limits = (low / 1.2, high * 1.2) if 0 < 50 * low < high else (0, high * 1.05)
        if limits[0] > 0:
            axes.set(xscale="log", yscale="log")
            for axis in (axes.xaxis, axes.yaxis):
                _plain_log_ticks(axis, *limits)
        axes.plot(limits, limits, color="#999999", linewidth=0.8)
        axes.set(xlim=limits, ylim=limits, xlabel=_label(base), ylabel=_label(method), title=field)
    caption = "A point is an instance. Below the diagonal the method beats the baseline. A cross marks a run cut short."
    return _finish(figure, "scatter", "Instance by instance", caption, {})


def _profiles(summary: Summary) -> Plot | None:
    """Draws each method against the baseline, since in a joint profile a third method can change the order of two."""
    group, base = summary.overall, summary.baseline
    if not (others := [method for method in summary.results.methods if method != base]):
        return None
    figure, panels = _figure(len(others) * len(COMPARED), across=min(4, len(others) * len(COMPARED)))
    for axes, (method, field) in zip(panels, product(others, COMPARED), strict=True):
        pair = curves.performance_ratios(group, (base, method), field)
        ratios = {each: own[np.isfinite(own)] for each, own in pair.items()}
        end = 1.05 * max(own.max(initial=1.0) for own in ratios.values())
        for each, own in ratios.items():
            shares = np.r_[0 : len(own) + 1, len(own)] / len(group.instances)
            axes.step(np.r_[1.0, own, end], shares, where="post", **_style(summary, each))
        axes.set(
            xscale="log", xlim=(1, end), ylim=(0, 1.02), title=_label(method), xlabel=f"{field} / the better one's"
        )
        _plain_log_ticks(axes.xaxis, 1, end)
    panels[0].set_ylabel("share of all instances")
    caption = (
        "Each method against the baseline: the share of the instances that each of the two solved within a factor of "
        "the better one. Higher is better. A run that failed or was cut short never counts as solved."
    )
    return _finish(figure, "profiles", "Performance profiles", caption, _method_legend(summary))


def _figure(count: int, across: int | None = None) -> tuple[Figure, list[Axes]]:
    across = across or count
    down = math.ceil(count / across)
    height = _ROW_HEIGHT * down
    figure = Figure(figsize=(_WIDTH, height))
    grid = figure.add_gridspec(
        down,
        across,
        left=0.075,
        right=0.99,
        bottom=0.5 / height,
        top=1 - 0.3 / height,
        wspace=0.085 * across,
        hspace=0.4,
    )
    panels = [figure.add_subplot(grid[place]) for place in range(count)]
    for axes in panels:
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    return figure, panels


def _plain_log_ticks(axis: Axis, low: float, high: float, unit: str = "") -> None:
    """Labels a log axis with plain numbers. Matplotlib's own labels need math text, which is turned off."""
    decades = math.log10(high / low)
    if decades < 0.7:
        ticks: Sequence[float] = list(MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(low, high))
    else:
        powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
        ticks = [step * 10.0**power for power in powers for step in ((1, 2, 5) if decades < 1.7 else (1,))]
    axis.set_major_locator(FixedLocator([tick for tick in ticks if low <= tick <= high]))
    axis.set_major_formatter(
        FuncFormatter(lambda tick, _: np.format_float_positional(tick, precision=12, trim="-") + unit)
    )
    axis.set_minor_locator(NullLocator())


def _style(summary: Summary, method: str) -> dict:
    place = summary.results.methods.index(method)
    return {
        "color": _COLOURS[place % len(_COLOURS)],
        "linestyle": _DASHES[place % len(_DASHES)],
        "marker": _MARKERS[place % len(_MARKERS)],
        "markevery": (0.03 * (1 + place % 7), 0.25),
    }


def _method_legend(summary: Summary) -> dict[str, Line2D]:
    return {method: Line2D([], [], markersize=6, **_style(summary, method)) for method in summary.results.methods}


def _title(summary: Summary, group: Group) -> str:
    return "" if group is summary.overall else _label(group.name)


def _label(name: str) -> str:
    name = one_line(name)
    return name if len(name) <= 24 else f"{name[:11]}…{name[-12:]}"


def _finish(figure: Figure, name: str, title: str, caption: str, legend: dict[str, Line2D]) -> Plot:
    if legend:
        labels = [_label(method) for method in legend]
        columns = math.ceil(len(labels) / 13)
        figure.legend(list(legend.values()), labels, loc="center right", frameon=False, ncols=columns, handlelength=4)
        room = columns * (0.85 + 0.075 * max(map(len, labels))) / _WIDTH
        figure.axes[0].get_gridspec().update(right=max(0.4, 0.98 - room))  # type: ignore[union-attr]
        for axes in figure.axes:
            axes.set_position(axes.get_subplotspec().get_position(figure))  # type: ignore[union-attr]
    files = {}
    for ending, metadata in _METADATA.items():
        figure.savefig(content := io.BytesIO(), format=ending, metadata=metadata)
        files[ending] = content.getvalue()
    return Plot(name, title, caption, files)
