"""Paired runs: contenders take turns, so that a noisy machine slows them alike."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeVar

from targets.case import Contender

Key = TypeVar("Key")


@dataclass(frozen=True)
class Effort:
    """A contender takes turns until it has had `seconds`, within these numbers of rounds."""

    min_rounds: int
    max_rounds: int
    seconds: float


_BATCH_SECONDS = 1e-3


def _seconds_per_call(contender: Contender) -> float:
    """Short calls run in batches. The first batch warms the cache and sizes the second."""
    contender.load()
    seconds = contender.run(1)
    if seconds < _BATCH_SECONDS:
        for _ in range(2):
            seconds = contender.run(math.ceil(_BATCH_SECONDS / seconds))
    return seconds


def alternate(contenders: Mapping[Key, Contender], effort: Effort) -> dict[Key, list[float]]:
    """Each contender's seconds a step, round by round."""
    samples: dict[Key, list[float]] = {key: [] for key in contenders}
    spent = dict.fromkeys(contenders, 0.0)
    for turn in range(effort.max_rounds):
        due = [key for key in contenders if turn < effort.min_rounds or spent[key] < effort.seconds]
        if turn >= effort.min_rounds and len(due) < 2:
            break
        for key in due:
            seconds = _seconds_per_call(contenders[key])
            spent[key] += seconds
            samples[key].append(seconds / contenders[key].steps)
    return samples
