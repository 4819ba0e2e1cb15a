"""Scores the sets in this folder, without any code of kmhost's.

usage: score.py FOLDER

FOLDER holds the TSPLIB files, such as pla85900.tsp.gz. A set's file is NAME-K.txt, with its value
in the first line and then the number of a point on each. As in the source of the published values,
each point pays the Euclidean distance to its nearest center, rounded down.
"""

import gzip
import sys
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree


def score(instance: Path, centers: list[str]) -> int:
    text = gzip.decompress(instance.read_bytes()).decode()
    words = text.split("NODE_COORD_SECTION")[1].split("EOF")[0].split()
    points = {words[at]: words[at + 1 : at + 3] for at in range(0, len(words), 3)}
    tree = KDTree(np.array([points[center] for center in centers], float))
    distances, _ = tree.query(np.array(list(points.values()), float))
    return int(np.floor(distances).sum())


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    for path in sorted(Path(__file__).parent.glob("*.txt")):
        (name, k), (claimed, *centers) = path.stem.split("-"), path.read_text().split()
        value = score(Path(sys.argv[1]) / f"{name}.tsp.gz", centers)
        print(f"{name}, k = {k}: {value:,}")
        if (value, len(set(centers))) != (int(claimed), int(k)):
            sys.exit(f"{path.name} claims {claimed} for {k} distinct centers")
