"""How each reader's time grows with the size of its file.

Run as: python benchmarks/reading.py
"""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from timing import row, seconds

import fragkit as fk


def lines(values: np.ndarray, separator: str = " ") -> str:
    return "".join(separator.join(f"{x:.6E}" for x in each) + "\n" for each in values)


def write(kind: str, size: int, path: Path) -> None:
    """A file with about `size` numbers."""
    noise = np.random.default_rng(0).random(size)
    curves = {f"m{n}": [fk.Lognormal(1, 0.4, "PGA [g]")] * 4 for n in range(size // 40)}
    levels = ",".join(f"poe-{n}" for n in range(1, 11))
    texts = {
        "AT2": f"ACCELERATION TIME SERIES IN G\nNPTS={size}, DT=0.01\n"
        + lines(noise.reshape(-1, 5)),
        "ESM": f"EVENT_NAME: x\nSAMPLING_INTERVAL_S: 0.01\nNDATA: {size}\nUNITS: cm/s^2\n"
        "DATA_TYPE: ACCELERATION\n" + lines(noise[:, None]),
        "plain record": "time (s),acc (g)\n"
        + lines(np.c_[np.arange(size // 2) / 100, noise[::2]], ","),
        "table": "im,drift\n" + lines(noise.reshape(-1, 2), ","),
        "hazard": f"# investigation_time=50.0, imt='PGA'\nlon,lat,{levels}\n"
        + lines(np.c_[noise[: size // 5].reshape(-1, 2), -np.sort(-noise.reshape(-1, 10))], ","),
    }
    if kind in texts:
        path.write_text(texts[kind])
    elif kind == "xlsx":
        with path.open("wb") as file:
            pd.DataFrame(noise.reshape(-1, 5), columns=list("abcde")).to_excel(file, index=False)
    else:
        fk.write_fragility(curves, path, kind)


READERS = dict.fromkeys(("AT2", "ESM", "plain record"), fk.read_records)
READERS |= {
    "table": fk.read_results,
    "xlsx": fk.read_table,
    "hazard": partial(fk.read_hazard, site=0),
}
READERS |= dict.fromkeys(("json", "nrml", "pelicun"), fk.read_fragility)

if __name__ == "__main__":
    row("file", "the large one, MB", "its time, s", "over that of one a tenth as large")
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder, "small"), Path(folder, "large")
        for kind, read in READERS.items():
            write(kind, 20_000, small)
            write(kind, 200_000, large)
            short, long = seconds(partial(read, small), partial(read, large), rounds=3)
            row(kind, large.stat().st_size / 1e6, long, long / short)
