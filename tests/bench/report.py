"""The table, as Markdown."""

from typing import Literal

Bound = Literal["or more", "or less"]


def heading() -> None:
    print("| Measure | Result | Beside | Ratio | Target | Holds |\n|---|---|---|---|---|---|", flush=True)


def figure(value: float, unit: str) -> str:
    return f"{value:,.0f} {unit}" if value >= 100 else f"{value:.3g} {unit}"


def ratio(measure: str, unit: str, result: float, beside: tuple[str, float], target: tuple[float, Bound]) -> None:
    (other, baseline), (limit, bound) = beside, target
    times = result / baseline
    holds = times >= limit if bound == "or more" else times <= limit
    cells = [figure(result, unit), f"{other}: {figure(baseline, unit)}", f"{times:.2f}×", f"{limit:g}× {bound}"]
    _row(measure, cells, holds)


def under(measure: str, unit: str, result: float, limit: float) -> None:
    _row(measure, [figure(result, unit), "", "", f"under {limit:g} {unit}"], result < limit)


def _row(measure: str, cells: list[str], holds: bool) -> None:
    print(f"| {measure} | {' | '.join(cells)} | {'yes' if holds else 'NO'} |", flush=True)
