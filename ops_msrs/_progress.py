"""Progress bars, which appear only once work has taken a while."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeVar

T = TypeVar("T")
_QUIET_SECONDS = 3  # work that ends sooner needs no bar


def progress(items: Iterable[T], label: str, total: int | None = None) -> Iterable[T]:
    """``items``, with a bar on the terminal. The environment variable TQDM_DISABLE=1 hides it."""
    from tqdm import tqdm

    bar: Iterable[T] = tqdm(items, desc=label, total=total, delay=_QUIET_SECONDS, mininterval=1, leave=False)
    return bar
