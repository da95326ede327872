"""These tests run on an installed package, beside programs that bindings/test builds."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

BUILT = Path(os.environ["PACSTL_BUILT"])
SPECS = Path(__file__).resolve().parents[3] / "specs"


def run(program, *arguments):
    return subprocess.run([BUILT / program, *map(str, arguments)], capture_output=True, text=True)


def command_json(*arguments):
    return json.loads(run("pacstl", *arguments, "--json").stdout)


@pytest.fixture
def walks():
    """Random walks in the plane, as [run, step, state]."""
    return np.random.default_rng(1).normal(size=(600, 12, 2)).cumsum(axis=1)
