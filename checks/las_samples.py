"""Writes formats/tests/stored with laspy: one small cloud in every point format, as LAS and as LAZ.

It needs `pip install laspy laszip`. formats/tests/las.rs knows the points by the same formula.
"""

from pathlib import Path

import laspy
import numpy as np

FOLDER = Path(__file__).parents[1] / "formats/tests/stored"
COUNT = 24


def cloud(point_format: int) -> laspy.LasData:
    """Every other field is noise, so that a reader must pass over it correctly."""
    header = laspy.LasHeader(point_format=point_format)
    header.scales, header.offsets = np.array([0.01, 0.001, 0.25]), np.array([5e5, 5e6, -10.0])
    if point_format % 2:
        header.add_extra_dim(laspy.ExtraBytesParams("extra", "u2"))
    points = laspy.ScaleAwarePointRecord.zeros(COUNT, header=header)
    raw = points.array.view(np.uint8)
    raw[:] = np.random.default_rng(point_format).integers(0, 4, raw.size)
    step = np.arange(COUNT)
    points["X"], points["Y"], points["Z"] = 37 * step - 400, step**3, step % 5
    return laspy.LasData(header, points)


def in_feet() -> laspy.LasData:
    """With its units both as GeoTIFF's keys and as well-known text."""
    scan, keys = cloud(1), np.array([1, 1, 0, 1, 3076, 0, 1, 9002], "<u2").tobytes()
    for record, data in [(34735, keys), (2112, b'PROJCS["a",UNIT["foot",0.3048]]')]:
        scan.vlrs.append(laspy.VLR("LASF_Projection", record, record_data=data))
    return scan


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    scans = {f"format-{number}": cloud(number) for number in range(11)} | {"feet": in_feet()}
    for name, scan in scans.items():
        scan.write(FOLDER / f"{name}.las")
        with (FOLDER / f"{name}.laz").open("wb") as file:
            scan.write(file, do_compress=True, laz_backend=laspy.LazBackend.Laszip)
