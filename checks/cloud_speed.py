"""Times Jink's filters, clustering and tracking beside Open3D's filters and clustering.

pip install open3d
python checks/cloud_speed.py target/release/jink

Both get the same frames and settings, and they take turns, since a machine's speed drifts.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import open3d

ROUNDS = 3
SCENES = {
    "forest": "[[obstacle]]\nshape = 'forest'\n",
    "hallway": "".join(
        f"[[obstacle]]\nposition = [8, {side}, 1.5]\nsize = [20, 0.2, 3]\n" for side in (-2.1, 2.1)
    ),
}
FLIGHT = """
format = 1
duration = 2.0
task.goal = [16, 0, 1.5]
pilot = {{ sensing = "camera", detector = "cloud" }}
camera = {{ width = {width}, height = {height}, disparity_noise = {noise} }}
walker = [{{ path = [[5, -1.2], [6, 1.2]], speed = 1.2 }}]
"""


def jink_cost(jink: str, frames: Path) -> tuple[float, float]:
    """The median milliseconds for a frame, and the peak memory in MB."""
    command = [jink, "track", str(frames), "--json", "--no-picture", "--detector", "cloud"]
    command += ["--method", "minco"]
    done = subprocess.run(["time", "-f", "%M", *command], capture_output=True, check=True)
    timings = [json.loads(line)["timings"] for line in done.stdout.splitlines()]
    costs = [frame["filter_ms"] + frame["cluster_ms"] + frame["track_ms"] for frame in timings]
    return float(np.median([cost for cost in costs if cost > 0.05])), int(
        done.stderr.split()[-1]
    ) / 1e3


def open3d_cost(frames: Path) -> float:
    """The median milliseconds for a frame, from its depth image in memory to its labels."""
    matrix = np.loadtxt(frames / "camera-intrinsics.txt")
    costs = []
    poses = np.loadtxt(frames / "groundtruth.txt")
    for path, pose in list(zip(sorted((frames / "depth").iterdir()), poses, strict=True))[::3]:
        depth = open3d.io.read_image(path)
        height, width = np.asarray(depth).shape
        camera = open3d.camera.PinholeCameraIntrinsic(width, height, matrix)
        world_from_camera = np.eye(4)
        world_from_camera[:3, :3] = open3d.geometry.get_rotation_matrix_from_quaternion(
            pose[[7, 4, 5, 6]]
        )
        world_from_camera[:3, 3] = pose[1:4]
        camera_from_world = np.linalg.inv(world_from_camera)
        above_ground = open3d.geometry.AxisAlignedBoundingBox([-99, -99, 0.3], [99, 99, 99])

        began = time.perf_counter()
        cloud = open3d.geometry.PointCloud.create_from_depth_image(
            depth, camera, camera_from_world, depth_scale=5000, depth_trunc=8
        )
        # Cropping after the voxels is the quicker order for Open3D.
        cloud = cloud.voxel_down_sample(0.1).crop(above_ground)
        cloud, _ = cloud.remove_radius_outlier(12, 0.25)
        cloud.cluster_dbscan(0.3, 18)
        costs.append(1e3 * (time.perf_counter() - began))
    return float(np.median(costs))


def main(jink: str) -> None:
    print("scene    size       Jink ms  Open3D ms  ratio  Jink MB")
    for scene, obstacles in SCENES.items():
        for width, height in [(424, 240), (1280, 720)]:
            with tempfile.TemporaryDirectory() as folder:
                scenario, frames = Path(folder, "flight.toml"), Path(folder, "frames")
                # The same error in metres at both sizes, so that only the pixels differ.
                noise = 0.08 * width / 424
                scenario.write_text(
                    FLIGHT.format(width=width, height=height, noise=noise) + obstacles
                )
                run = [jink, "run", str(scenario), "--frames", str(frames)]
                subprocess.run(run, capture_output=True, check=True)
                rounds = [(*jink_cost(jink, frames), open3d_cost(frames)) for _ in range(ROUNDS)]
            ours, memory, theirs = np.median(rounds, axis=0)
            size = f"{width}x{height}"
            print(
                f"{scene:8} {size:9} {ours:8.2f} {theirs:10.1f} {ours / theirs:6.3f} {memory:8.0f}"
            )


if __name__ == "__main__":
    main(sys.argv[1])
