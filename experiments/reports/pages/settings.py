"""Stored settings as running text."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from typing import Any

from experiments.reports.pages.page import Block, Facts, Heading
from experiments.running.respelling import respelt

_HASHED = ("observations", "ensemble")


def settings_of(experiment: Mapping[str, Any]) -> Iterator[Block]:
    """Every setting, with defaults filled in. A stock that several models share stands once."""
    parts = ("operating_models", "procedures", "objectives", "metrics", "tuning")
    yield Facts({"Run": inline({k: v for k, v in experiment.items() if k not in parts})})
    stocks: dict[str, str] = {}
    for part in parts:
        entries = {}
        for name, described in experiment.get(part, {}).items():
            described = described if isinstance(described, Mapping) else {"kind": described}
            if isinstance(stock := described.get("stock"), Mapping):
                hashed = {k: _fingerprint(stock[k]) for k in _HASHED if k in stock}
                stated = inline({**stock, **hashed, "about": None})
                label = f"{stock.get('name', 'stock')} ({len(stocks) + 1})"
                described = {**described, "stock": stocks.setdefault(stated, label)}
            entries[name] = inline(described)
        if entries:
            yield Heading(part.replace("_", " ").capitalize())
            yield Facts(entries)
    if stocks:
        yield Heading("Stocks")
        yield Facts({label: stated for stated, label in stocks.items()})


def versions_of(versions: Mapping[str, Mapping[str, str]]) -> Iterator[Block]:
    """Of the packages, by what they were used for."""
    yield Heading("Versions")
    yield Facts({use: ", ".join(map(" ".join, each.items())) for use, each in versions.items()})


def inline(settings: Mapping[str, Any]) -> str:
    """Much as in an experiment file, less what is empty."""
    return _pairs(respelt(dict(settings)))


def _pairs(settings: Mapping[str, Any]) -> str:
    kind_first = sorted(settings.items(), key=lambda pair: pair[0] != "kind")
    texts = {name: _text(value) for name, value in kind_first if value is not None}
    return ", ".join(f"{k} = {text}" for k, text in texts.items() if text not in ("", "{}", "[]"))


def _text(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"{{{_pairs(value)}}}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_text, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _fingerprint(described: Any) -> str:
    digest = hashlib.sha256(json.dumps(described, sort_keys=True).encode()).hexdigest()
    return f"hash {digest[:12]}"
