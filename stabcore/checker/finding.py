"""What is wrong with one graph's answer. A driver reads this too, so it needs no numba."""

from typing import Any, NamedTuple


class Finding(NamedTuple):
    graph_id: Any
    kind: str  # unreadable, rejected, failed, missing, doubled or unknown
    reason: str
