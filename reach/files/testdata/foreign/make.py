"""Writes this folder's files with NumPy, SciPy, pickle and Octave: python3 make.py"""
import pickle
import struct
import subprocess

import numpy as np
from scipy.io import savemat

runs = [np.array([[1.0, 2], [3, 4], [5, 6]]), np.array([[7.0, 8]])]
dates = np.datetime64("2025-03-01T12:00:00.000") + np.array([0, 250]).astype("m8[ms]")


def dump(name, value, protocol=4):
    with open(name, "wb") as file:
        pickle.dump(value, file, protocol)


def objects(items):
    result = np.empty(len(items), object)
    result[:] = items
    return result


dump("ragged.pkl", [runs[0].tolist(), runs[1]], 2)
dump("dates.pkl", dict(t=dates, listed=list(dates), span=dates - dates[0], days=dates.astype("M8[D]")))
dump("by-step.pkl", {1: [3.0, 4], 0: np.array([1, 2])})
dump("by-run.pkl", dict(enumerate([runs[0].tolist(), runs[0].tolist()])))
np.savez("objects.npz", names=objects(["x", "θ"]), runs=objects(runs), table=np.asfortranarray(runs[0].astype(object)))
savemat("cells.mat", dict(runs=objects(runs), rows=objects([run[:, 0] for run in runs])), do_compression=True)
savemat("v4.mat", dict(x=runs[0], n=np.array([-2, 3], "i2"), names=["x", "yy"], z=runs[0] * 1j), format="4")


def modelica(name, transposed, order, real):
    """A result file with a state, its negated alias, a parameter and a negated one."""
    def matrix(name, a, text=False):
        element = {"f8": 0, "f4": 1, "i4": 2, "u1": 5}[a.dtype.str[1:]]
        a = a.T if transposed and name != "Aclass" else a
        head = struct.pack(order + "5i", 1000 * (order == ">") + 10 * element + text, *a.shape, 0, len(name) + 1)
        return head + name.encode() + b"\0" + a.astype(a.dtype.newbyteorder(order)).tobytes("F")

    def text(name, *lines):
        return matrix(name, np.array([list(line.encode().ljust(12, b"\0 "[transposed:][:1])) for line in lines], "u1"), True)

    with open(name, "wb") as file:
        file.write(text("Aclass", "Atrajectory", "1.1", "", "binTrans" if transposed else "binNormal"))
        file.write(text("name", "Time", "body.T", "der(body.T)", "minus", "mass", "pull", "ramp"))
        file.write(text("description", *"abcdefg"))
        places = [0, 1], [2, 2], [2, 3], [2, -2], [1, 2], [1, -2], [1, 1]
        file.write(matrix("dataInfo", np.array([[*place, 0, -1] for place in places], "i4")))
        file.write(matrix("data_1", np.array([[0, 1.5], [1, 1.5]], real)))
        file.write(matrix("data_2", np.array([[0, 0, 4], [0.5, 2, 5], [1, 3, 6]], real)))


modelica("modelica-transposed.mat", True, "<", "f4")
modelica("modelica-normal.mat", False, ">", "f8")

subprocess.run(["octave", "--eval", """
    names = ['x'; 'y'; 'z']; s.a = ['ab'; 'cd']; s.c = {['p'; 'q'; 'r'], 'uv'}; s.k = 2; x = [1 2];
    save('-v7', 'octave-v7.mat', 'names', 's', 'x'); save('-v6', 'octave-v6.mat', 'names', 's', 'x');
"""], check=True)
