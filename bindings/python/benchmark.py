"""Times the bindings beside Go, and watches their memory. Run it with `bindings/test --bench`."""

import os
import re
import subprocess
import tempfile
import timeit
from pathlib import Path
from typing import Callable

import numpy as np
import pacstl

BUILT = Path(os.environ["PACSTL_BUILT"])
ROOT = Path(__file__).resolve().parents[2]


def best(work: Callable[[], object], number: int, repeat: int) -> float:
    return min(timeit.repeat(work, number=number, repeat=repeat)) / number


def megabytes() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def quadrotor() -> None:
    paths = ROOT / "specs/quadrotor.stl", ROOT / "specs/quadrotor.tube.bin"
    go = subprocess.check_output(
        ["go", "test", "./runtime", "-run=^$", "-bench=^BenchmarkQuadrotor$", "-benchtime=1000x", "-count=200"],
        cwd=ROOT, env={**os.environ, "PACSTL_REFERENCE": ""}, text=True)
    spec, tube = pacstl.load_spec(paths[0]), pacstl.load(paths[1])
    print("the quadrotor's check:",
          f"Go {min(map(float, re.findall(r'([0-9.]+) ns/op', go))) / 1e3:.2f} µs,",
          f"C {float(subprocess.check_output([BUILT / 'bench', *paths])) / 1e3:.2f} µs,",
          f"Python {best(lambda: spec.check(tube), 1000, 200) * 1e6:.2f} µs")


def runs() -> None:
    text, array = "G (x0 <= 1 -> F[0, 20] x1 >= -1)", np.random.default_rng(1).normal(size=(50_000, 201, 2))
    spec = pacstl.compile(text)
    with tempfile.TemporaryDirectory() as folder:
        np.save(path := os.path.join(folder, "runs.npy"), array)
        command = [str(BUILT / "pacstl"), "check", "-e", text, "--samples", path, "--dt", "1", "--end", "clip"]
        go = best(lambda: subprocess.run(command, stdout=subprocess.DEVNULL), 1, 5)
    python = best(lambda: spec.check_runs(array, dt=1, end="clip"), 1, 5)
    print(f"{len(array)} runs: the command on an .npy {go * 1e3:.0f} ms, Python on the array {python * 1e3:.0f} ms")


def watch(what: str, step: Callable[[int], object], count: int) -> None:
    sizes = []
    for i in range(count):
        step(i)
        if (i + 1) % (count // 5) == 0:
            sizes.append(f"{megabytes():.0f}")
    print(f"MB after each fifth of {count} {what}:", *sizes)


monitor = pacstl.compile("G[0, 100] (x >= 0)").monitor(["x"])
watch("monitor steps", lambda i: monitor.push(i, [i % 7]), 1_000_000)
watch("compilations", lambda i: pacstl.compile(f"G[0, 100] (x >= {i})"), 10_000)
quadrotor()
runs()
