"""Progress bars, which appear only once work has taken a while."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeVar

T = TypeVar("T")


def progress(items: Iterable[T], label: str, total: int | None = None) -> Iterable[T]:
    """The environment variable TQDM_DISABLE=1 hides it."""
    from tqdm import tqdm

    bar: Iterable[T] = tqdm(items, desc=label, total=total, delay=3, mininterval=1, leave=False)
    return bar
