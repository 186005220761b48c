"""Values and expectations in words, for the report and the terminal."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Mapping
from typing import Any

from gustloom.errors import shorten

_OF_CASES = {"cached_cases": "from the cache", "failed_cases": "failed"}
_RAISED = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")


def quantity(value: Any, unit: str = "") -> str:
    if isinstance(value, float):
        text = f"{value:.6g}"
    elif isinstance(value, list):
        text = f"[{', '.join(map(quantity, value[:8]))}{f', ... {len(value)} in all' if len(value) > 8 else ''}]"
    elif isinstance(value, dict):
        text = f"{{{', '.join(f'{name}: {quantity(each)}' for name, each in value.items())}}}"
    else:
        text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return shorten(text, 300) if unit in ("", "1") else f"{shorten(text, 300)} {unit}"


def given_values(values: Mapping[str, Any]) -> list[tuple[str, Any]]:
    """Those that are worth showing."""
    return [(name, value) for name, value in values.items() if value not in (None, "", [], {})]


def brief(value: Any, unit: str = "") -> str:
    """As `quantity`, but a mapping or a list that would overflow a line gives only its size."""
    text = quantity(value, unit)
    if isinstance(value, dict | list) and len(text) > 110:
        return f"{len(value):,} {'entry' if len(value) == 1 else 'entries'}, in summary.json"
    return text


def rounded(value: Any, digits: int, signed: bool = False) -> str:
    """A value as prose gives it: a real to so many significant digits, and a count in full."""
    sign = "+" if signed and value != 0 else ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return f"{value:{sign},}"
    if isinstance(value, list):
        return ", ".join(rounded(each, digits, signed) for each in value)
    if isinstance(value, dict):
        return ", ".join(f"{name} {rounded(each, digits, signed)}" for name, each in value.items())
    if not isinstance(value, float):
        return quantity(value)
    if value == 0 or not math.isfinite(value):
        return f"{value + 0.0:g}"
    mantissa, _, exponent = f"{value:{sign}.{digits - 1}e}".partition("e")
    if not -4 <= int(exponent) < 7:
        return f"{mantissa}e{int(exponent)}"
    return f"{float(f'{mantissa}e{exponent}'):{sign},.{max(digits - 1 - int(exponent), 0)}f}"


def typeset(unit: str) -> str:
    """`kg*m^2` as `kg·m²`."""
    raised = re.sub(r"\^(-?\d+)(?![\d.])", lambda match: match[1].translate(_RAISED), unit.replace("**", "^"))
    return re.sub(r"\bdeg([CF])\b", r"°\1", raised).replace("*", "·")


def wanted(expectation: Mapping[str, Any]) -> str:
    words = {"min": "at least", "max": "at most", "near": "near" if "within" in expectation else "exactly"}
    parts = [
        f"{word} {quantity(expectation[key], expectation['unit'])}" for key, word in words.items() if key in expectation
    ]
    within = f", within {quantity(expectation['within'], expectation['unit'])}" if "within" in expectation else ""
    return " and ".join(parts) + within


def coupling(stats: Mapping[str, Any]) -> str:
    """How a simulation was stepped, in a line."""
    parts = [f"{stats['steps']:,} steps", stats["scheme"], f"order {stats['order']}"]
    if stats["iterations"] > stats["steps"] > 0 and stats["most_iterations"] > 1:
        parts.append(
            f"{stats['iterations'] / (stats['steps'] + stats['start_steps'] + stats['rejected']):.2f} iterations a step"
        )
    if stats["rejected"]:
        parts.append(f"{stats['rejected']:,} rejected")
    if stats["threads"] > 1:
        parts.append(f"{stats['threads']} threads")
    return ", ".join(parts)


def study(stats: Mapping[str, Any]) -> list[str]:
    """How a sweep, an optimisation or a design loop went, in a few lines."""
    lines = []
    if "cases" in stats:
        parts = [f"{stats['cases']:,} " + (f"designs tried by {stats['method']}" if "method" in stats else "cases")]
        parts += [f"{stats[key]:,} {word}" for key, word in _OF_CASES.items() if stats[key]]
        lines.append(", ".join(parts))
    if "active" in stats:
        lines.append(f"active constraints: {', '.join(stats['active']) or 'none'}")
    if "points" in stats:
        lines.append(f"points on the Pareto front: {stats['points']}")
    if "loop" in stats:
        lines.append(f"the loop of {', '.join(stats['loop'])} converged in {stats['loop_iterations']} iterations")
    return lines
