"""Gives arrays, dictionaries and frames the form of a file, so that the command line's readers read them.

An array is an .npy, a dictionary of arrays an .npz, and anything with rows a table.
"""

from __future__ import annotations

import io
import os
import zipfile
from typing import Iterable, Mapping, Protocol, Sequence, Union, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._library import Error
from ._request import Fields, Floats, Request

Array = NDArray[np.generic]
Columns = dict[str, Array]
Path = Union[str, "os.PathLike[str]"]


class _Index(Protocol):
    @property
    def names(self) -> Sequence[object]: ...
    def get_level_values(self, level: int) -> ArrayLike: ...


@runtime_checkable
class Frame(Protocol):
    """What is used of a pandas DataFrame."""

    @property
    def columns(self) -> Iterable[object]: ...
    @property
    def index(self) -> _Index: ...
    def items(self) -> Iterable[tuple[object, ArrayLike]]: ...


Trace = Union[Path, ArrayLike, Mapping[str, ArrayLike], Frame]
Runs = Union[Trace, Iterable[Trace]]


def numbers(what: str, values: object) -> Array:
    """Returns values as an array of real numbers, in their own precision."""
    if isinstance(values, np.ma.MaskedArray) and values.dtype.kind in "biuf":
        values = np.where(values.mask, np.nan, values.data)
    try:
        array = np.asarray(values)
        if array.dtype.kind == "O" and not any(isinstance(x, (str, bytes)) for x in array.flat):
            array = array.astype(np.float64)
    except (TypeError, ValueError, OverflowError) as e:
        raise Error(f"{what} is not an array of numbers: {e}") from None
    if array.dtype.kind not in "biuf" or values is None:
        raise Error(f"{what} must hold real numbers, not {'None' if values is None else array.dtype.name}")
    return array if array.dtype.itemsize <= 8 else array.astype(np.float64)


def floats(what: str, values: object) -> Floats:
    return np.asarray(numbers(what, values), np.float64)


def path(request: Request, name: object) -> Fields:
    if not isinstance(name, (str, os.PathLike)):
        raise Error(f"expected a path, but got {type(name).__name__}")
    return {"Name": os.fsdecode(name), "Path": request.lend(os.fsencode(name))}


def trace(request: Request, what: str, data: object, names: Sequence[str] = (), times: object = None) -> Fields:
    """Describes one trajectory."""
    if isinstance(data, (str, os.PathLike)):
        return _file(request, data, times)
    if has_columns(data):
        return _table(request, what, _columns(what, data, names, times))
    return _array(request, what, numbers(what, data), times)


def runs(request: Request, what: str, data: object, names: Sequence[str] = (), times: object = None) -> Fields:
    """Describes many trajectories."""
    if isinstance(data, (str, os.PathLike)):
        return _file(request, data, times)
    if isinstance(data, np.ndarray) and data.dtype.names:
        data = {name: data[name] for name in data.dtype.names}
    if isinstance(data, Mapping):
        return _signals(request, what, _with_times(what, {str(k): v for k, v in data.items()}, times))
    if isinstance(data, Frame):
        return _table(request, what, _columns(what, data, names, times))
    if hasattr(data, "__array__") and getattr(data, "dtype", None) != object or not isinstance(data, Iterable):
        return _array(request, what, numbers(what, data), times)

    each = list(data)
    if not each:
        raise Error(f"{what} is empty")
    own_times = list(times) if isinstance(times, Iterable) and _holds_arrays(times) else None
    if own_times is None and not any(has_columns(run) for run in each):
        arrays = [numbers(f"{what}[{i}]", run) for i, run in enumerate(each)]
        if all(a.shape == arrays[0].shape for a in arrays):
            return _array(request, what, np.stack(arrays), times)
    if own_times is not None and len(own_times) != len(each):
        raise Error(f"there are times for {len(own_times)} runs, but {what} has {len(each)}")
    tables = [_columns(f"{what}[{i}]", run, names, own_times[i] if own_times else times) for i, run in enumerate(each)]
    return _long_table(request, what, tables)


def _file(request: Request, name: object, times: object) -> Fields:
    if times is not None:
        raise Error("times= goes with arrays; a file has its own times, or dt=")
    return path(request, name)


def has_columns(data: object) -> bool:
    if isinstance(data, np.ndarray):
        return bool(data.dtype.names)
    return not isinstance(data, list) and isinstance(data, (Mapping, Frame))


def _holds_arrays(values: object) -> bool:
    """Tells whether the first of values is a sequence."""
    if not isinstance(values, (list, tuple, np.ndarray)) or getattr(values, "ndim", 1) == 0 or len(values) == 0:
        return False
    return isinstance(values[0], (list, tuple)) or np.ndim(values[0]) > 0


def _with_times(what: str, signals: dict[str, object], times: object) -> dict[str, object]:
    if times is None:
        return signals
    if "t" in signals:
        raise Error(f"{what} has its own t, so it does not go with times=")
    return {"t": times, **signals}


def _array(request: Request, what: str, array: Array, times: object) -> Fields:
    if times is not None:
        return _archive(request, what, {"t": _time_or_numbers("times", times), "states": array})
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(  # type: ignore[no-untyped-call]
        header, {"descr": array.dtype.str, "fortran_order": False, "shape": array.shape})
    return {"Name": what, "Parts": [request.lend(header.getvalue()), request.lend(array)]}


def _archive(request: Request, what: str, arrays: Columns) -> Fields:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, array in arrays.items():
            with archive.open(name + ".npy", "w", force_zip64=True) as member:
                np.lib.format.write_array(member, np.asarray(array, order="C"))  # type: ignore[no-untyped-call]
    return {"Name": what, "Parts": [request.lend(content.getbuffer())]}


def _time_or_numbers(what: str, values: object) -> Array:
    is_time = isinstance(values, np.ndarray) and values.dtype.kind in "mM"
    return np.asarray(values) if is_time else numbers(what, values)


def _signals(request: Request, what: str, signals: dict[str, object]) -> Fields:
    """Describes a dictionary: of columns with a run column, or of signals as [run, step]."""
    nested = {k: v for k, v in signals.items() if isinstance(v, (list, tuple, np.ndarray)) and _holds_arrays(v)}
    if not nested:
        return _table(request, what, _columns(what, signals, (), None))
    try:
        ragged = any(len({len(run) for run in v}) > 1 for v in nested.values() if getattr(v, "dtype", object) == object)
    except TypeError:
        raise Error(f"{what} mixes numbers and sequences in one signal") from None
    if not ragged:
        return _archive(request, what, {k: _time_or_numbers(f"{what}[{k!r}]", v) for k, v in signals.items()})
    flat = {k: np.asarray(v) for k, v in signals.items() if k not in nested}
    counts = {len(v) for v in nested.values()} | {len(v) for v in flat.values() if v.ndim}
    if len(counts) > 1:
        raise Error(f"the runs in {what} differ in length, so each entry needs one sequence or one number for each run")
    each = [{k: nested[k][i] if k in nested else flat[k][i] if flat[k].ndim else flat[k] for k in signals}
            for i in range(counts.pop())]
    return _long_table(request, what, [_columns(f"run {i} of {what}", run, (), None) for i, run in enumerate(each)])


def _columns(what: str, data: object, names: Sequence[str], times: object) -> Columns:
    """Returns one table's columns, all of one length. A single number stands for a constant column."""
    pairs: list[tuple[str, object]]
    if isinstance(data, np.ndarray) and data.dtype.names:
        pairs = [(name, data[name]) for name in data.dtype.names]
    elif isinstance(data, Mapping):
        pairs = [(str(name), values) for name, values in data.items()]
    elif not isinstance(data, np.ndarray) and isinstance(data, Frame):
        pairs = _frame_columns(data, names)
    else:
        array = numbers(what, data)
        if array.ndim not in (1, 2):
            raise Error(f"{what} must be [step, state], but has the shape {array.shape}")
        array = array if array.ndim == 2 else array[:, None]
        if names and len(names) != array.shape[1]:
            raise Error(f"there are {len(names)} names, but {what} has {array.shape[1]} states a step")
        pairs = [(names[j] if names else f"x{j}", array[:, j]) for j in range(array.shape[1])]

    columns: Columns = {}
    for name, values in _with_times(what, dict(pairs), times).items():
        column = _column(f"{what}[{name!r}]", values)
        if column.ndim > 2:
            raise Error(f"{what}[{name!r}] must have a value or a vector for each step, not the shape {column.shape}")
        columns |= {f"{name}[{j}]": c for j, c in enumerate(column.T)} if column.ndim == 2 else {name: column}
    if len(dict(pairs)) < len(pairs):
        raise Error(f"{what} has two columns of one name")
    lengths = {name: len(c) for name, c in columns.items() if c.ndim}
    if len(set(lengths.values())) != 1:
        raise Error(f"{what} needs columns of one length, but has {lengths or 'none'}")
    if not (rows := max(lengths.values())):
        raise Error(f"{what} has no steps")
    return {name: c if c.ndim else np.full(rows, c) for name, c in columns.items()}


def _frame_columns(frame: Frame, names: Sequence[str]) -> list[tuple[str, object]]:
    """An index counts if it has a name or holds dates. Columns that are only numbered take the names."""
    pairs: list[tuple[str, object]] = []
    for i, (name, values) in enumerate(frame.items()):
        numbered = isinstance(name, int) and name == i
        pairs.append(((names[i] if i < len(names) else f"x{i}") if numbered else str(name), values))
    for level, name in enumerate(frame.index.names):
        values = frame.index.get_level_values(level)
        if name is None and getattr(getattr(values, "dtype", None), "kind", "") in ("m", "M"):
            name = "time"
        if name is not None and str(name) not in dict(pairs):
            pairs.insert(0, (str(name), values))
    return pairs


def _column(what: str, values: object) -> Array:
    """Returns numbers, or text for labels and dates."""
    if isinstance(values, np.ma.MaskedArray):
        return numbers(what, values)
    try:
        is_date = getattr(getattr(values, "dtype", None), "kind", "") == "M"
        array = np.asarray(values, "datetime64[ns]" if is_date else None)
    except (TypeError, ValueError) as e:
        raise Error(f"{what} is not a column: {e}") from None
    kind = array.dtype.kind
    if kind == "m":
        return np.asarray(np.divide(array, np.timedelta64(1, "s")))
    if kind == "M":
        return np.where(np.isnat(array), "", np.char.add(array.astype(str), "Z"))
    if kind == "O":
        cells = ["" if str(x) in ("None", "nan", "<NA>", "NaT") else str(x) for x in array.flat]
        return np.array(cells, str).reshape(array.shape)
    if kind in "US" or kind in "iu" and array.size and np.abs(array.astype(np.float64)).max() >= 2**53:
        return array.astype(str)  # epoch nanoseconds keep every digit
    return numbers(what, array)


def _long_table(request: Request, what: str, tables: list[Columns]) -> Fields:
    for i, table in enumerate(tables):
        if table.keys() != tables[0].keys():
            raise Error(f"run {i} of {what} has {list(table)}, but run 0 has {list(tables[0])}")
    label = "run"
    while label in tables[0]:
        label += "_"
    columns: Columns = {label: np.repeat(np.arange(len(tables)), [len(next(iter(t.values()))) for t in tables])}
    columns |= {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}
    return {**_table(request, what, columns), "RunColumn": label}


def _table(request: Request, what: str, columns: Columns) -> Fields:
    described: list[Fields] = []
    for name, values in columns.items():
        labels = None
        if values.dtype.kind == "U":
            unique, values = np.unique(values, return_inverse=True)
            labels = unique.tolist()
        described.append({"Name": name, "Values": request.lend(values.astype(np.float64)), "Labels": labels})
    return {"Name": what, "Columns": described}
