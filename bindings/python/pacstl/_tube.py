"""Tubes, and their files."""

from __future__ import annotations

import os
import tempfile
from typing import TYPE_CHECKING, Callable

import numpy as np

from . import _data
from ._options import Keywords, Reading
from ._request import Floats, Reply, Request
from ._results import Guarantee

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Tube:
    """A set of states for each step, from fit or load. A fitted one prints the report of its fit."""

    def __init__(self, reply: Reply) -> None:
        layout = reply.head["Layout"]
        self._handle, self._text = reply.tube, reply.head["Text"].rstrip("\n")
        self.names: tuple[str, ...] = tuple(layout["Names"] or ())
        self.times: Floats = reply.arrays[0]
        self.modes: int = layout["Modes"]
        g = layout["Guarantee"]
        self.guarantee = Guarantee(1.0 if g["Repeats"] else float(g["Epsilon"]), g["Beta"]) if g else None

    def bounds(self) -> tuple[Floats, Floats]:
        """Returns the least and the greatest values, each as [step, state]."""
        arrays = Request("bounds", tube=self._handle).run().arrays
        return np.column_stack(arrays[::2]), np.column_stack(arrays[1::2])

    def save(self, path: _data.Path) -> None:
        """Writes JSON if path ends in .json, CSV if it ends in .csv, and otherwise tube.bin."""
        request = Request("save tube", tube=self._handle)
        request.fields["Data"] = _data.path(request, path)
        request.run()

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return f"Tube(names={self.names}, steps={len(self.times)}, modes={self.modes}, guarantee={self.guarantee})"

    def __reduce__(self) -> tuple[Callable[[bytes], Tube], tuple[bytes]]:
        return _unpickle, (saved(self.save),)


def load(path: _data.Path, **reading: Unpack[Reading]) -> Tube:
    """Reads a tube or a trace, in any format that the command line reads."""
    request = Request("load tube")
    request.fields["Data"] = Keywords(request, reading, Reading.__annotations__).trace("trace", path)
    return Tube(request.run())


def saved(save: Callable[[str], None]) -> bytes:
    """Returns what save writes to a file."""
    with tempfile.TemporaryDirectory() as folder:
        save(os.path.join(folder, "saved"))
        with open(os.path.join(folder, "saved"), "rb") as file:
            return file.read()


def _unpickle(content: bytes) -> Tube:
    request = Request("load tube")
    request.fields["Data"] = {"Name": "pickled tube", "Parts": [request.lend(content)]}
    return Tube(request.run())
