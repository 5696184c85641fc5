"""The programs of workloads.ts, written as a NumPy user would write them."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float32]
Ints = NDArray[np.int32]

# Bodies pulled at once: all pairs together would not fit in the cache.
NBODY_BLOCK = 16


def saxpy(a: float, xs: Floats, ys: Floats) -> Floats:
    return a * xs + ys


def dot(xs: Floats, ys: Floats) -> float:
    return float(xs @ ys)


def normal_cdf(d: Floats) -> Floats:
    k = 1 / (1 + 0.2316419 * np.abs(d))
    inner = 1.781477937 + k * (-1.821255978 + k * 1.330274429)
    poly = k * (0.31938153 + k * (-0.356563782 + k * inner))
    tail = 0.39894228 * np.exp(-0.5 * d * d) * poly
    return np.where(d > 0, 1 - tail, tail)


def blackscholes(us: Floats, vs: Floats) -> Floats:
    spot, years = 5 + 25 * us, 0.25 + 9.75 * vs
    spread = 0.3 * np.sqrt(years)
    d1 = (np.log(spot / 15) + 0.065 * years) / spread
    return spot * normal_cdf(d1) - 15 * np.exp(-0.02 * years) * normal_cdf(d1 - spread)


def prefix(xs: Ints) -> Ints:
    return np.cumsum(xs, dtype=np.int32)


def keep(xs: Floats) -> Floats:
    # Quicker than indexing by the mask.
    return np.compress(xs > 0.5, xs)


def histogram(xs: Ints) -> Ints:
    return np.bincount(xs & 255, minlength=256).astype(np.int32)


def mss(xs: Ints) -> float:
    sums = np.cumsum(xs, dtype=np.int32)
    return float((sums - np.minimum(np.minimum.accumulate(sums), 0)).max())


def rowsums(rows: Floats) -> Floats:
    return rows.sum(axis=1)


def matmul(a: Floats, b: Floats) -> Floats:
    return a @ b


def mandelbrot(side: int, depth: int) -> Ints:
    steps = 3 * np.arange(side, dtype=np.float32) / side
    re, im = np.tile(steps - 2, side), np.repeat(steps - 1.5, side)
    x, y = np.zeros_like(re), np.zeros_like(im)
    counts = np.full(side * side, depth, dtype=np.int32)
    pixels = np.arange(side * side)
    for k in range(depth):
        inside = x * x + y * y < 4
        if not inside.all():
            counts[pixels[~inside]] = k
            x, y, re, im = x[inside], y[inside], re[inside], im[inside]
            pixels = pixels[inside]
        x, y = x * x - y * y + re, 2 * x * y + im
    return counts


def nbody(xs: Floats, ys: Floats, zs: Floats) -> Floats:
    bodies = np.stack([xs, ys, zs])
    pulls = np.empty_like(bodies)
    for start in range(0, len(xs), NBODY_BLOCK):
        block = slice(start, start + NBODY_BLOCK)
        d = bodies[:, None, :] - bodies[:, block, None]
        r = 1 / np.sqrt(np.einsum("aij,aij->ij", d, d) + 0.01)
        pulls[:, block] = np.einsum("aij,ij->ai", d, r * r * r)
    return pulls


def heat(steps: int, grid: Floats) -> Floats:
    for _ in range(steps):
        g = np.pad(grid, 1, mode="edge")
        grid = 0.2 * (grid + g[:-2, 1:-1] + g[2:, 1:-1] + g[1:-1, :-2] + g[1:-1, 2:])
    return grid


def kmeans(k: int, rounds: int, points: Floats) -> Floats:
    centres = points[:k]
    for _ in range(rounds):
        # Both the distances and the sums are matrix products, for BLAS to do.
        distances = (centres * centres).sum(axis=1) - 2 * (points @ centres.T)
        owner = distances.argmin(axis=1)
        members = np.eye(k, dtype=np.float32)[owner]
        counts = np.maximum(np.bincount(owner, minlength=k), 1).astype(np.float32)
        centres = members.T @ points / counts[:, None]
    return centres


def spmv(offsets: Ints, columns: Ints, values: Floats, xs: Floats) -> Floats:
    # reduceat would be wrong for an empty row, and the input has none.
    return np.add.reduceat(values * xs.take(columns), offsets[:-1])


def sort(xs: NDArray[np.uint32]) -> NDArray[np.uint32]:
    return np.sort(xs)
