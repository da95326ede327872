"""Writes this folder's files with NumPy, SciPy and pickle: python3 make.py

Element [i, k, j] of the samples is 100i + 10k + j, so any mix-up of axes shows.
"""
import collections
import pickle

import numpy as np
from scipy.io import savemat
from scipy.sparse import eye

i, k, j = np.indices((4, 3, 2))
runs = 100.0 * i + 10 * k + j
trace, t, names = runs[1], np.array([0, 0.1, 0.2]), ["x", "θ"]


def dump(name, value, protocol=4):
    with open(name, "wb") as file:
        pickle.dump(value, file, protocol)


for name, dtype in dict(f8="<f8", f4="<f4", f2="<f2", big=">f8", i2="<i2", bigi4=">i4", u8="<u8").items():
    np.save(f"runs-{name}.npy", runs.astype(dtype))
np.save("runs-fortran.npy", np.asfortranarray(runs))
with open("runs-v3.npy", "wb") as file:
    np.lib.format.write_array(file, runs, version=(3, 0))
np.savez("runs.npz", x=runs, t=t, names=names)
np.savez_compressed("runs-compressed.npz", x=np.asfortranarray(runs), time=t.astype("f4"), names=names)
savemat("runs-v5.mat", dict(X=runs, t=t, names=names))
savemat("runs-v7.mat", dict(X=runs.astype("f4"), dt=0.1, names=np.array(names, dtype=object)), do_compression=True)
savemat("runs-struct.mat", dict(out=dict(X=runs.astype("i2"), t=t, names=names)), do_compression=True)
savemat("runs-struct-v5.mat", dict(out=dict(X=runs, t=t, names=np.array(names, dtype=object))))
dump("runs.pkl", dict(x=list(runs), t=list(t), names=names))
np.savez_compressed("runs-signals.npz", x=runs[..., 0], θ=np.asfortranarray(runs[..., 1]), t=t)
savemat("signals.mat", dict(x=runs[..., 0].T, y=runs[..., 1].T, t=t))
np.savez("signals.npz", x=runs[..., 0], y=np.where(runs == 221, np.nan, runs)[..., 1], gains=np.eye(2))
savemat("last.mat", dict(X=runs.transpose(1, 2, 0)))
np.savez("two.npz", train=runs, test=runs + 1)
np.save("points.npy", np.stack([runs, runs + 0.5], axis=2))
np.save("gap.npy", np.where(runs == 221, np.nan, runs))
np.save("ragged.npy", np.array([runs[0], runs[1, :2]], dtype=object), allow_pickle=True)
np.save("complex.npy", runs + 1j)
savemat("odd.mat", dict(cells=np.array([runs[0], runs[1, :2]], dtype=object), sparse=eye(3), z=runs * 1j))

np.save("trace.npy", trace)
np.save("trace-timed.npy", np.column_stack([t, trace]))
np.savez("trace-ivp.npz", t=t, y=trace.T, names=names)
signals = {"x": trace[:, 0], "θ": trace[:, 1].astype(int)}
np.savez("trace-dates.npz", time=np.datetime64("2025-03-01T12:00:00.000000001") + (t * 1e9).astype("m8[ns]"), **signals)
np.savez("trace-epoch.npz", t=1740830400000000001 + (t * 1e9).astype("i8"), **signals)
savemat("trace.mat", dict(t=t, x=trace[:, 0], on=np.array([True, False, True]), mass=1.4), do_compression=True)

center = np.array([[1.0, 2], [3, 4], [5, 6]])
A = np.array([[[2.0, 1], [0, n]] for n in (1, 2, 3)])
shape = np.array([[[2.0, 1], [1, n]] for n in (1, 2, 3)])
rows = np.array([[[1.0, 0], [0, n], [2, 2], [-1, 3]] for n in (1, 2, 3)])
for kind, arrays in dict(
    ellipsoid=dict(center=center, shape=shape),
    preimage=dict(b=center, A=A),
    ball=dict(center=center, radius=np.array([1.0, 2, 3])),
    box=dict(lower=center, upper=center + 1),
    zonotope=dict(center=center, generators=rows),
    polytope=dict(vertices=rows),
).items():
    np.savez_compressed(f"{kind}.npz", t=t, epsilon=0.05, beta=1e-9, **arrays)
    last = {key: np.moveaxis(a, 0, -1) if key == "A" else a.T for key, a in arrays.items()}
    savemat(f"{kind}.mat", dict(t=t, epsilon=0.05, beta=1e-9, **last), do_compression=True)

savemat("enclosure.mat", dict(t=t, center=center.T, generators=rows.T, deterministic=True, continuous_end=0.3))

for protocol in range(2, 6):
    steps = {n: (np.asfortranarray(A[n]) if n == 1 else A[n], center[n], center[n] * 0) for n in (2, 0, 1)}
    if protocol == 3:
        steps = collections.OrderedDict((np.int64(n), (a.astype(">f4"), b[:, None])) for n, (a, b, _) in steps.items())
    dump(f"preimage-{protocol}.pkl", steps, protocol)
dump("class.pkl", collections.Counter("ab"))
