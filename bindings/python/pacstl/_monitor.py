"""Specs on streams."""

from __future__ import annotations

from ctypes import c_char_p, c_double
from numbers import Real
from typing import Mapping, NamedTuple, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ._data import floats
from ._library import VERDICTS, COptions, CUpdates, Error, Handle, Verdict, check, library, warn
from ._options import number


class Update(NamedTuple):
    """The result at one step.

    Every step gets one that is final, in order. If its verdict is settled
    earlier, it also gets one then, with a wider interval.
    """

    time: float
    lower: float
    upper: float
    verdict: Verdict
    final: bool


def c_text(text: str) -> bytes:
    if "\0" in text:
        raise Error(f"the name {text!r} has a zero byte")
    return text.encode(errors="replace")


class Monitor:
    """Evaluates one spec at every step of a stream, for one thread at a time. Spec.monitor makes it."""

    def __init__(self, program: Handle, options: COptions, names: Sequence[str]) -> None:
        self._program, self._options, self._out = program, options, CUpdates()
        self._started = False
        self._open(names)

    def _open(self, names: Sequence[str]) -> None:
        self._handle = Handle("monitor")
        c_names = (c_char_p * len(names))(*map(c_text, names)) if names else None
        check(library().pacstl_monitor_new(self._program.id, self._options, c_names, len(names), self._handle.id))
        self._names = names
        self._named_by_keys = False

    def push(self, time: float, state: ArrayLike | Mapping[str, float]) -> list[Update]:
        """Adds a step, and returns what that settles. After an Error the monitor is as it was.

        state has the signals and the inputs, in the order of the names or as a dictionary.
        """
        if isinstance(state, Mapping):
            state = self._in_order(state)
        values = floats("state", state)
        if values.ndim > 1:
            raise Error(f"state must be one step's values, but has the shape {values.shape}")
        row = (c_double * values.size).from_buffer_copy(values.tobytes())
        check(library().pacstl_monitor_push(self._handle.id, number("time", time), row, values.size, self._out))
        self._started = True
        return self._updates()

    def _in_order(self, state: Mapping[str, float]) -> list[float]:
        if not self._started and (not self._names or self._named_by_keys):
            self._open([str(key) for key, value in state.items() if isinstance(value, (Real, np.bool_))])
            self._named_by_keys = True
        try:
            return [state[name] for name in self._names]
        except KeyError as e:
            raise Error(f"the step lacks {e}") from None

    def close(self) -> list[Update]:
        """Ends the stream, and returns the results that were still open."""
        check(library().pacstl_monitor_close(self._handle.id, self._out))
        self._started = True
        return self._updates()

    def _updates(self) -> list[Update]:
        out = self._out
        if out.warnings:
            warn(out.warnings.decode(errors="replace").split("\n"))
        return [Update(u.time, u.lower, u.upper, VERDICTS[u.verdict], bool(u.is_final)) for u in out.items[:out.count]]
