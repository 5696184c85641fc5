"""Runs workloads.py for numpy.ts: one line of JSON in, and one out.

Start it in bench/, as `python3 -m columns.numpy_server`.
"""

import ctypes
import json
import sys
import time
from pathlib import Path

import numpy as np

import workloads


def blas() -> str:
    """Names the BLAS that is loaded, which on Debian is not NumPy's choice."""
    maps = Path("/proc/self/maps")
    words = maps.read_text().split() if maps.exists() else []
    for path in (word for word in words if "openblas" in word):
        config = getattr(ctypes.CDLL(path), "openblas_get_config", None)
        if config:
            config.restype = ctypes.c_char_p
            return str(config().decode())
    return "BLAS not identified"


def load(argument: float | str) -> object:
    """An array comes as the path of its .npy file."""
    return np.load(argument) if isinstance(argument, str) else argument


def reply(value: object) -> None:
    print(json.dumps(value), flush=True)


def main() -> None:
    reply(f"NumPy {np.__version__}, {blas()}")
    for line in sys.stdin:
        match json.loads(line):
            case ["prepare", name, *given]:
                program = getattr(workloads, name)
                arguments = [load(argument) for argument in given]
                reply(None)
            case ["run"]:
                result = None  # Frees the last one before the clock starts.
                start = time.perf_counter()
                result = program(*arguments)
                reply(1000 * (time.perf_counter() - start))
            case ["save", path]:
                np.save(path, np.asarray(result))
                reply(None)
            case _:
                raise ValueError(f"Unknown request: {line}")


if __name__ == "__main__":
    main()
