"""Values and expectations in words, for the report and the terminal."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

from gustloom.errors import shorten


def quantity(value: Any, unit: str = "") -> str:
    if isinstance(value, float):
        text = f"{value:.6g}"
    elif isinstance(value, list):
        text = f"[{', '.join(map(quantity, value[:8]))}{f', ... {len(value)} in all' if len(value) > 8 else ''}]"
    else:
        text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return shorten(text, 300) if unit in ("", "1") else f"{shorten(text, 300)} {unit}"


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
