"""The shared library: its types, its handles and its errors. See pacstl.h."""

from __future__ import annotations

import ctypes
import os
import sys
import warnings
from ctypes import POINTER, c_char_p, c_double, c_int, c_size_t, c_uint, c_uint64, c_void_p
from typing import Iterable, Literal

Verdict = Literal["undefined", "true", "false"]
VERDICTS: tuple[Verdict, ...] = ("undefined", "true", "false")  # by pacstl_verdict
CLIP, FROM_START, FINAL_ONLY = 1, 4, 8


class Error(Exception):
    """A spec, data or an option was refused."""


class Warning(UserWarning):
    """Something to know before trusting a result."""


def warn(messages: Iterable[str]) -> None:
    """Gives each warning at the caller's first line outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(message, Warning, stacklevel=level)


class COptions(ctypes.Structure):
    _fields_ = [
        ("spec", c_char_p), ("flags", c_uint), ("dt", c_double), ("shift_tv", c_double), ("shift_kl", c_double),
        ("params", c_size_t), ("param_names", POINTER(c_char_p)), ("param_values", POINTER(c_double)),
    ]


class CResult(ctypes.Structure):
    _fields_ = [
        ("verdict", c_int), ("exact", c_int), ("lower", c_double), ("upper", c_double), ("t_lower", c_double),
        ("t_upper", c_double), ("epsilon", c_double), ("beta", c_double), ("warnings", c_char_p),
    ]


class CUpdate(ctypes.Structure):
    _fields_ = [("time", c_double), ("lower", c_double), ("upper", c_double), ("verdict", c_int), ("is_final", c_int)]


class CUpdates(ctypes.Structure):
    _fields_ = [("count", c_size_t), ("items", POINTER(CUpdate)), ("warnings", c_char_p)]


class CBytes(ctypes.Structure):
    _fields_ = [("data", c_void_p), ("size", c_size_t)]


class CReply(ctypes.Structure):
    _fields_ = [("count", c_size_t), ("parts", POINTER(CBytes)), ("program", c_uint64), ("tube", c_uint64)]


_ARGUMENTS: dict[str, list[type]] = {
    "program_free": [c_uint64],
    "tube_free": [c_uint64],
    "evaluator_new": [c_uint64, POINTER(COptions), POINTER(c_uint64)],
    "evaluator_free": [c_uint64],
    "monitor_new": [c_uint64, POINTER(COptions), POINTER(c_char_p), c_size_t, POINTER(c_uint64)],
    "monitor_push": [c_uint64, c_double, POINTER(c_double), c_size_t, POINTER(CUpdates)],
    "monitor_close": [c_uint64, POINTER(CUpdates)],
    "monitor_free": [c_uint64],
    "private_start": [c_uint64, c_uint64, POINTER(CBytes), c_size_t, POINTER(c_uint64)],
    "private_wait": [c_uint64, POINTER(CReply)],
    "private_free": [c_uint64],
    "private_eval_briefly": [c_uint64, c_uint64, POINTER(CResult)],
}

_library: ctypes.CDLL | None = None
_forked = False


def library() -> ctypes.CDLL:
    """Loads the library on first use, so that a process may import this package and then fork."""
    global _library
    if _forked:
        raise Error(
            "pacstl cannot run in a process that was forked after pacstl was first used; "
            'start workers with multiprocessing.get_context("spawn")'
        )
    if _library is None:
        suffix = {"win32": "dll", "darwin": "dylib"}.get(sys.platform, "so")
        loaded = ctypes.CDLL(os.path.join(os.path.dirname(__file__), "libpacstl." + suffix))
        for name, types in _ARGUMENTS.items():
            getattr(loaded, "pacstl_" + name).argtypes = types
        loaded.pacstl_error.restype = c_char_p
        _library = loaded
    return _library


def _after_fork() -> None:
    global _forked
    _forked = _library is not None  # its threads are gone


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)


def check(status: int) -> None:
    if status:
        raise Error(library().pacstl_error().decode(errors="replace"))


class Handle:
    """Owns something in the library, and frees it when it is collected."""

    def __init__(self, kind: str, id: int = 0) -> None:
        self._free = getattr(library(), f"pacstl_{kind}_free")
        self._process, self._getpid = os.getpid(), os.getpid  # modules may be gone at exit
        self.id = c_uint64(id)

    def __del__(self) -> None:
        if hasattr(self, "id") and self.id.value and self._getpid() == self._process:
            self._free(self.id)
