"""Writes the archives in this folder with NumPy, so that the tests need no Python."""

import io
import os
import zipfile
from pathlib import Path

import numpy as np

os.chdir(Path(__file__).parent)
xs = np.array([1.0, 2.0, 3.0])
ys = np.array([4, 5, 6])

np.savez("stored.npz", xs, ys)
np.savez_compressed("deflated.npz", weights=xs, counts=ys)
np.savez("keyword.npz", xs, counts=ys)

# A writer that cannot seek puts each file's sizes after its data.
reading, writing = os.pipe()
with io.FileIO(writing, "w") as pipe:
    np.savez_compressed(pipe, xs, ys)
with io.FileIO(reading) as pipe:
    Path("piped.npz").write_bytes(pipe.readall())

# With this limit, a small archive is laid out as those over 2 GiB are.
setattr(zipfile, "ZIP64_LIMIT", 0)
np.savez_compressed("zip64.npz", xs, ys)
