"""Learning curves on logarithmic axes, as a small SVG."""

import math
from typing import Sequence

COLOURS = ("#888888", "#a6761d", "#0072b2", "#56b4e9", "#009e73", "#d55e00", "#cc79a7")
TICKS = (0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50)
LEFT, TOP, WIDTH, HEIGHT, GAP, LEGEND = 60, 30, 260, 260, 60, 110

Panel = dict[str, list[float]]


def label(x: float, y: float, words: str, anchor: str = "middle", colour: str = "black") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}" fill="{colour}">{words}</text>'


def plot_panel(left: float, title: str, budgets: Sequence[int], panel: Panel, ticks: list[float]) -> list[str]:
    def x(budget: float) -> float:
        return left + WIDTH * math.log(budget / budgets[0]) / math.log(budgets[-1] / budgets[0])

    def y(error: float) -> float:
        return TOP + HEIGHT * math.log(ticks[-1] / error) / math.log(ticks[-1] / ticks[0])

    parts = [label(left + WIDTH / 2, TOP - 12, f"{title}: mean error of IPC")]
    parts.append(label(left + WIDTH / 2, TOP + HEIGHT + 36, "designs simulated"))
    parts += [label(x(budget), TOP + HEIGHT + 18, str(budget)) for budget in budgets]
    for tick in ticks:
        parts.append(f'<path d="M{left} {y(tick):.0f}h{WIDTH}" stroke="#ddd"/>')
        parts.append(label(left - 6, y(tick) + 4, f"{tick:g}%", "end"))
    for errors, colour in zip(panel.values(), COLOURS):
        points = " ".join(f"{x(budget):.0f},{y(error):.1f}" for budget, error in zip(budgets, errors))
        parts.append(f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="2"/>')
    return parts


def plot_curves(budgets: Sequence[int], panels: dict[str, Panel]) -> str:
    errors = [error for panel in panels.values() for curve in panel.values() for error in curve]
    low = max((tick for tick in TICKS if tick <= min(errors)), default=TICKS[0])
    high = min((tick for tick in TICKS if tick >= max(errors)), default=TICKS[-1])
    ticks = [tick for tick in TICKS if low <= tick <= high]
    legend = LEFT + len(panels) * (WIDTH + GAP) - GAP + 20
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{legend + LEGEND}" height="{TOP + HEIGHT + 50}"'
        ' font-family="sans-serif" font-size="13">',
        '<rect width="100%" height="100%" fill="white"/>',
    ]
    for index, (title, panel) in enumerate(panels.items()):
        parts += plot_panel(LEFT + index * (WIDTH + GAP), title, budgets, panel, ticks)
    for index, (method, colour) in enumerate(zip(next(iter(panels.values())), COLOURS)):
        parts.append(label(legend, TOP + 14 + 20 * index, method, "start", colour))
    return "\n".join([*parts, "</svg>\n"])
