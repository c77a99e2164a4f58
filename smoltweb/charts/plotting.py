"""A chart as a Plotly figure. Colours stay CSS variables, which the page resolves for light or dark."""

import textwrap
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from html import escape
from itertools import groupby
from typing import Any

from smoltweb.charts.forest import LINE, forest
from smoltweb.charts.shapes import Chart, Panel, Series

Json = dict[str, Any]

_SYMBOLS = ("circle", "diamond", "square", "triangle-up", "cross", "triangle-down", "x")
_PIXELS_A_WEIGHT = 85
_GAP = 0.3  # between panels, in weights
_FEW_POINTS = 60
_FEW_CATEGORIES = 8


def _text(words: str) -> str:
    # Plotly reads tags in names and notes.
    return escape(words, quote=False)


def figure(chart: Chart) -> Json:
    if chart.horizontal:
        return _horizontal(chart)
    whole = sum(panel.weight for panel in chart.panels) + _GAP * (len(chart.panels) - 1)
    layout = _layout(chart, height=round(whole * _PIXELS_A_WEIGHT) + 70)
    traces: list[Json] = []
    top = whole
    for number, panel in enumerate(chart.panels, 1):
        suffix = "" if number == 1 else str(number)
        layout[f"yaxis{suffix}"] = _axis(panel, [max(0, (top - panel.weight) / whole), top / whole])
        layout["xaxis"]["anchor"] = f"y{suffix}"
        top -= panel.weight + _GAP
        traces += [trace | {"yaxis": f"y{suffix}"} for trace in _panel_traces(panel, chart.x_kind)]
        layout["shapes"] += _reference(panel, "y", suffix)
    # This moves every line and point sideways, so it is only for points that share a category.
    if all(trace["type"] == "scatter" and "offsetgroup" in trace for trace in traces):
        layout |= {"scattermode": "group", "scattergap": 0.6}
    return {"data": traces, "layout": layout}


def _panel_traces(panel: Panel, x_kind: str) -> Iterator[Json]:
    # Points over bars or a line must stay where those are.
    dodge = x_kind == "category" and all(series.mark == "points" for series in panel.series)
    for number, series in enumerate(panel.series):
        for trace in _traces(series):
            if series.mark == "line" and panel.stacked and "fill" not in trace:
                trace["stackgroup"] = "all"
            elif (series.mark == "bars" or dodge) and not panel.stacked and _share_a_place(panel, series):
                trace["offsetgroup"] = str(number)
            yield trace


def _share_a_place(panel: Panel, series: Series) -> bool:
    alike = [one for one in panel.series if one.mark == series.mark]
    places = [{x for x, y in zip(one.x, one.y, strict=True) if y is not None} for one in alike]
    return sum(map(len, places)) > len(set().union(*places))


def _horizontal(chart: Chart) -> Json:
    panel, rows = chart.panels[0], forest(chart)
    traces = []
    for series, places in zip(panel.series, rows.places, strict=True):
        *_, trace = _traces(series)
        trace |= {"x": trace["y"], "y": places, "orientation": "h"}
        if "error_y" in trace:
            trace["error_x"] = trace.pop("error_y") | {"thickness": 1.5}
        traces.append(trace | ({"width": LINE - 3} if series.mark == "bars" else {}))
    label = {"xref": "paper", "x": 0, "xanchor": "left", "yanchor": "top", "align": "left", "borderpad": 0}
    label |= {"showarrow": False, "bgcolor": "var(--card)", "font": {"color": "var(--ink)"}}
    rule = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "line": {"color": "var(--line)", "width": 1}}
    layout = _layout(chart, height=round(rows.height) + 90) | {
        "margin": {"l": 12, "r": 20, "t": 8, "b": 32},
        "xaxis": _axis(panel, [0, 1]) | {"tickangle": 0, "nticks": 5},
        "yaxis": {"range": [rows.height, -4], "visible": False, "fixedrange": True},
        "shapes": [
            *(rule | {"y0": top - 5, "y1": top - 5} for _, top in rows.labels[1:]),
            *_reference(panel, "x"),
        ],
        "annotations": [
            label | {"y": top, "text": "<br>".join(map(_text, lines))} for lines, top in rows.labels
        ],
    }
    return {"data": traces, "layout": layout}


def _reference(panel: Panel, axis: str, suffix: str = "") -> list[Json]:
    if panel.reference is None:
        return []
    (name, value), other = panel.reference, "x" if axis == "y" else "y"
    place = {f"{axis}ref": axis + suffix, f"{axis}0": value, f"{axis}1": value}
    place |= {f"{other}ref": "paper", f"{other}0": 0, f"{other}1": 1}
    line = {"color": "var(--ink-soft)", "width": 1.5, "dash": "dash"}
    return [{"type": "line", "line": line, "name": _text(name), "showlegend": True, **place}]


def _category_ticks(categories: Sequence[str]) -> Json:
    names = list(dict.fromkeys(categories))
    order: Json = {"categoryorder": "array", "categoryarray": [_text(name) for name in names]}
    # Left alone, two years would sit at the very edges.
    order |= {"range": [-0.5, len(names) - 0.5]}
    if len(names) > _FEW_CATEGORIES:
        return order
    letters = max(9, 40 // len(names))
    lines = [textwrap.wrap(name, letters, break_long_words=False) for name in names]
    return order | {
        "tickvals": order["categoryarray"],
        "ticktext": ["<br>".join(map(_text, x)) for x in lines],
    }


def _layout(chart: Chart, height: int) -> Json:
    daily = chart.x_kind == "date" and any(
        series.mark in ("bars", "line") for series in chart.panels[0].series
    )
    x_axis: Json = {
        "type": {"number": "linear"}.get(chart.x_kind, chart.x_kind),
        "title": {"text": _text(chart.x_axis), "font": {"size": 11}},
        "showgrid": False,
        "zeroline": False,
        "ticks": "outside",
        "tickcolor": "var(--line)",
        "automargin": True,
        "fixedrange": True,
    }
    if chart.x_kind == "date":
        x_axis |= {"tickformat": "%-d %b", "hoverformat": "%-d %b %Y", "tickangle": 0, **_day_ticks(chart)}
    elif chart.x_kind == "number":
        x_axis["tickformat"] = "~%" if chart.x_percent else ",~f"
    elif chart.categories:
        x_axis |= _category_ticks(chart.categories)
    return {
        "height": height,
        "margin": {"l": 56, "r": 12, "t": 8, "b": 32},
        "font": {"family": "var(--font)", "size": 12, "color": "var(--ink-soft)"},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "showlegend": True,
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
        "barmode": "stack",
        "bargap": 0.15,
        "dragmode": False,
        "hovermode": "x unified" if daily else "closest",
        "hoversubplots": "axis",
        "hoverlabel": {
            "bgcolor": "var(--card)",
            "bordercolor": "var(--line)",
            "font": {"color": "var(--ink)"},
        },
        "xaxis": x_axis,
        "shapes": list(_shading(chart.shaded, chart.shaded_name)),
    }


def _day_ticks(chart: Chart) -> Json:
    """Over a few days Plotly would tick the hours, and repeat each date."""
    days = sorted(x[:10] for panel in chart.panels for series in panel.series for x in series.x if x)
    if not days:
        return {}
    first, last = datetime.fromisoformat(days[0]), datetime.fromisoformat(days[-1])
    if last - first > timedelta(days=6):
        return {}
    edge = timedelta(days=1)
    return {"dtick": 86_400_000, "range": [(first - edge).isoformat(), (last + edge).isoformat()]}


def _axis(panel: Panel, domain: list[float]) -> Json:
    return {
        "domain": domain,
        "type": "log" if panel.log else "linear",
        "minorloglabels": "complete",
        "title": {"text": _text(panel.axis), "font": {"size": 11}, "standoff": 8},
        "rangemode": "tozero" if panel.from_zero else "normal",
        "tickformat": "~%" if panel.percent else ",~f",
        "nticks": max(2, round(2.2 * panel.weight)),
        "gridcolor": "var(--line)",
        "zerolinecolor": "var(--line-strong)",
        "zeroline": panel.from_zero,
        "ticklabelstandoff": 4,
        "automargin": True,
        "fixedrange": True,
    }


def _shading(days: Sequence[str], name: str) -> Iterator[Json]:
    half = timedelta(hours=12)
    moments = enumerate(map(datetime.fromisoformat, days))
    for number, (_, stretch) in enumerate(groupby(moments, key=lambda pair: pair[1].toordinal() - pair[0])):
        run = [moment for _, moment in stretch]
        yield {
            "type": "rect",
            "x0": (run[0] - half).isoformat(),
            "x1": (run[-1] + half).isoformat(),
            "y0": 0,
            "y1": 1,
            "yref": "paper",
            "fillcolor": "var(--chart-shade)",
            "line": {"width": 0},
            "layer": "below",
            "name": _text(name),
            "showlegend": number == 0,
        }


def _traces(series: Series) -> Iterator[Json]:
    colour = f"var(--chart-{series.colour})"
    trace: Json = {
        "type": "scatter",
        "name": _text(series.name),
        "x": [_text(x) if isinstance(x, str) else x for x in series.x],
        "y": list(series.y),
        "showlegend": series.in_legend,
    }
    if series.notes:
        trace |= {
            "hovertext": [_text(note) for note in series.notes],
            "hovertemplate": "%{hovertext}<extra></extra>",
        }
    else:
        trace["hoverinfo"] = "skip"

    if series.mark == "line":
        if series.lower:
            yield from _band(series, trace["x"])
        dotted = (not series.lower and len(series.x) <= _FEW_POINTS) or len(series.x) == 1
        yield trace | {
            "mode": "lines+markers" if dotted else "lines",
            "line": {"color": colour, "width": 2},
            "marker": {"size": 5},
        }
    elif series.mark == "level":
        yield trace | {"mode": "lines", "line": {"color": colour, "width": 2.5}}
    elif series.mark == "bars":
        pattern = {"shape": "/", "size": 5, "solidity": 0.6} if series.hatched else {}
        yield (
            trace
            | {"type": "bar", "marker": {"color": colour, "line": {"width": 0}, "pattern": pattern}}
            | _whiskers(series, "var(--ink-soft)")
        )
    else:
        marker = {"color": colour, "size": 8, "symbol": _SYMBOLS[series.symbol % len(_SYMBOLS)]}
        yield trace | {"mode": "markers", "marker": marker, "cliponaxis": False} | _whiskers(series, colour)


def _band(series: Series, x: list[Any]) -> Iterator[Json]:
    """One closed outline for each unbroken stretch, so that a gap in the estimate stays a gap."""
    outline_x: list[Any] = []
    outline_y: list[float | None] = []
    for known, stretch in groupby(
        zip(x, series.lower, series.upper, strict=True), key=lambda point: None not in point[1:]
    ):
        if known:
            places, lower, upper = zip(*stretch, strict=True)
            outline_x += [*places, *reversed(places), None]
            outline_y += [*upper, *reversed(lower), None]
    yield {
        "type": "scatter",
        "mode": "lines",
        "name": _text(series.limits_name),
        "x": outline_x,
        "y": outline_y,
        "fill": "toself",
        "fillcolor": f"var(--chart-{series.colour})",
        "opacity": 0.2,
        "line": {"width": 0},
        "hoverinfo": "skip",
        "showlegend": bool(series.limits_name),
    }


def _whiskers(series: Series, colour: str) -> Json:
    if not series.lower:
        return {}

    def reach(limits: Sequence[float | None]) -> list[float | None]:
        pairs = zip(series.y, limits, strict=True)
        return [None if y is None or limit is None else abs(limit - y) for y, limit in pairs]

    bars = {"array": reach(series.upper), "arrayminus": reach(series.lower), "symmetric": False}
    return {"error_y": {"type": "data", "color": colour, "thickness": 1, "width": 0, **bars}}
