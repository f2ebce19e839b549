"""Helpers for reading cut lists. In their text, a slash between spaces ends a line."""

from colonnade import Source
from colonnade.problems.csp import CuttingStockType


def source(text, name="orders"):
    return Source(name, text if isinstance(text, bytes) else text.replace(" / ", "\n").encode())


def load(text, **keys):
    return CuttingStockType(**keys).load(source(text))


def orders(instance):
    return dict(zip(map(instance.length, instance.widths), instance.demands.tolist(), strict=True))
