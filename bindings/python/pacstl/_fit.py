"""From runs to a certified tube."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

from . import _data
from ._library import Error
from ._options import Keywords, Reading, number, positive, text, whole
from ._request import Fields, Request
from ._spec import Spec
from ._tube import Tube

if TYPE_CHECKING:
    from typing_extensions import Unpack


def fit(
    runs: _data.Runs,
    *,
    holdout: _data.Runs | None = None,
    shape: str | None = None,
    modes: int | Literal["auto"] | None = None,
    for_spec: Spec | None = None,
    given: float | None = None,
    epsilon: float | None = None,
    beta: float | None = None,
    split: float | None = None,
    seed: int = 1,
    **reading: Unpack[Reading],
) -> Tube:
    """Fits a tube to runs and certifies it, as `pacstl fit` does. for_spec is --for.

    The runs are as in Spec.check_runs. Without a holdout, a random half of them is held out.
    """
    if not isinstance(for_spec, (Spec, type(None))):
        raise Error(f"for_spec must be a pacstl.Spec, not {type(for_spec).__name__}")
    request = Request("fit", program=for_spec._handle if for_spec else None)
    keywords = Keywords(request, reading, Reading.__annotations__)
    fields: Fields = {"Seed": whole("seed", seed, 0)}
    if isinstance(modes, str) and modes == "auto":
        fields["AutoModes"] = True
    elif modes is not None:
        fields["Modes"] = whole('modes, unless it is "auto",', modes)
    fields |= {
        "Shape": None if shape is None else text("shape", shape),
        "Given": None if given is None else number("given", given),
        "Epsilon": 0 if epsilon is None else positive("epsilon", epsilon),
        "Split": 0 if split is None else positive("split", split),
    }
    if holdout is not None:
        fields["Holdout"] = keywords.runs("holdout", holdout)
    request.fields |= {
        "Data": keywords.runs("runs", runs), "Fit": fields, "Beta": 0 if beta is None else positive("beta", beta),
    }
    return Tube(request.run())
