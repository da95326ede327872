"""Longer work, as a job that Ctrl-C cancels. bindings/internal/request is the other side."""

from __future__ import annotations

import ctypes
import json
from dataclasses import dataclass
from typing import TypedDict

import numpy as np
from numpy.typing import NDArray

from ._library import CBytes, CReply, Handle, check, library, warn

Floats = NDArray[np.float64]
Fields = dict[str, object]


class SpecInfo(TypedDict):
    Names: list[str] | None
    States: list[str] | None
    Inputs: list[str] | None
    Params: dict[str, str]


class GuaranteeInfo(TypedDict):
    Epsilon: float
    Beta: float
    Repeats: int


class TubeInfo(TypedDict):
    Names: list[str] | None
    Modes: int
    Guarantee: GuaranteeInfo | None


class Head(TypedDict):
    Text: str
    JSON: str
    Warnings: list[str] | None
    Spec: SpecInfo
    Layout: TubeInfo


@dataclass
class Reply:
    head: Head
    arrays: list[Floats]
    program: Handle
    tube: Handle


class Request:
    """The fields of one request, and the buffers that they refer to by number."""

    def __init__(self, do: str, program: Handle | None = None, tube: Handle | None = None) -> None:
        self.fields: Fields = {"Do": do}
        self.program, self.tube = program, tube
        self._buffers: list[NDArray[np.generic]] = []

    def lend(self, content: bytes | memoryview | NDArray[np.generic]) -> int:
        """Returns the number of a new buffer. A contiguous array is not copied."""
        array = content if isinstance(content, np.ndarray) else np.frombuffer(content, np.uint8)
        self._buffers.append(np.ascontiguousarray(array))
        return len(self._buffers) - 1

    def run(self, quietly: bool = False) -> Reply:
        lib, job, out = library(), ctypes.c_uint64(), CReply()
        buffers = [np.frombuffer(json.dumps(self.fields).encode(), np.uint8), *self._buffers]
        lent = (CBytes * len(buffers))(*(CBytes(b.ctypes.data, b.nbytes) for b in buffers))
        program, tube = (h.id if h else 0 for h in (self.program, self.tube))
        try:
            check(lib.pacstl_private_start(program, tube, lent, len(lent), job))
            while not out.count:
                check(lib.pacstl_private_wait(job, out))
            head, *parts = (ctypes.string_at(p.data, p.size) for p in out.parts[:out.count])
        finally:
            if job:
                lib.pacstl_private_free(job)
            handles = Handle("program", out.program), Handle("tube", out.tube)
        reply = Reply(json.loads(head), [np.frombuffer(part, np.float64) for part in parts], *handles)
        if not quietly:
            warn(reply.head["Warnings"] or ())
        return reply
