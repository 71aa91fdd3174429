"""A quadrotor with its own controller, a camera and a lidar, as ROS 2 nodes.

It shares no code with Jink. The world is level ground, a pillar, and perhaps a tennis ball.
"""

import math
import time

import numpy as np
from programs import LENIENT, Program, wait_until
from ros2_node import LATCHED, Node, seconds, stamp, xyz

GRAVITY = np.array([0, 0, -9.81])
STEP, THRUST_LAG, CAMERA_LATENCY = 1 / 90, 0.08, 2 / 90
WIDTH, HEIGHT, FOCAL = 320, 180, 230.0
BALL_RADIUS, PILLAR, PILLAR_RADIUS = 0.0335, np.array([1.0, 6.0]), 0.4
# Each frame's parent, and its place and rotation (x, y, z, w) in that.
MOUNTINGS = {
    "camera_link": ("base_link", [0.1, 0, 0], [0, 0, 0, 1]),
    "camera_optical": ("camera_link", [0, 0, 0], [-0.5, 0.5, -0.5, 0.5]),
    "colour_optical": ("camera_optical", [0.05, 0, 0], [0, 0, 0, 1]),
    "lidar": ("base_link", [0, 0, 0.1], [0, 0, 1, 0]),
}
ODOM_IN_MAP = [[10, 0, 0], [0, 0, 1, 0]]
DEPTH, COLOUR = "/camera/depth/image_raw", "/camera/color/image_raw"
CAMERA = f"camera.source = 'ros2:{DEPTH},{COLOUR}'\npilot.detector = 'colour'\n"
SENSORS = {
    "/clock": "rosgraph_msgs/msg/Clock",
    "/odom": "nav_msgs/msg/Odometry",
    DEPTH: "sensor_msgs/msg/Image",
    COLOUR: "sensor_msgs/msg/Image",
    "/camera/depth/camera_info": "sensor_msgs/msg/CameraInfo",
    "/camera/color/camera_info": "sensor_msgs/msg/CameraInfo",
    "/points": "sensor_msgs/msg/PointCloud2",
    "/goal_pose": "geometry_msgs/msg/PoseStamped",
}
OUTPUTS = {
    "/jink/setpoint": "trajectory_msgs/msg/MultiDOFJointTrajectory",
    "/jink/path": "nav_msgs/msg/Path",
    "/jink/tracks": "visualization_msgs/msg/MarkerArray",
    "/jink/map": "sensor_msgs/msg/PointCloud2",
    "/jink/fence": "visualization_msgs/msg/MarkerArray",
    "/tf": "tf2_msgs/msg/TFMessage",
}


def rotate(quaternion, vectors):
    twice = 2 * np.cross(quaternion[:3], vectors)
    return vectors + quaternion[3] * twice + np.cross(quaternion[:3], twice)


def product(first, second):
    (a, w), (b, v) = (np.array(first[:3]), first[3]), (np.array(second[:3]), second[3])
    return np.append(w * b + v * a + np.cross(a, b), w * v - a @ b)


def inverse(quaternion):
    return quaternion * [-1, -1, -1, 1]


def _hit(offset, rays, radius):
    """How many lengths of each ray lead to a sphere, or a circle, at `offset`."""
    along, squares = rays @ offset, (rays**2).sum(-1)
    reach = (along - np.sqrt(along**2 - squares * (offset @ offset - radius**2))) / squares
    return np.where(reach > 0, reach, np.inf)


def cast(origin, rays, ball):
    """Gives the lengths of each ray to what it meets, and which those are."""
    with np.errstate(all="ignore"):
        ground = np.where(rays[:, 2] < 0, -origin[2] / rays[:, 2], np.inf)
        pillar = _hit(PILLAR - origin[:2], rays[:, :2], PILLAR_RADIUS)
        ball = ground + np.inf if ball is None else _hit(ball - origin, rays, BALL_RADIUS)
    reaches = np.array([np.full(len(rays), 12.0), ground, pillar, ball])
    met = reaches.argmin(0)
    return np.where(met > 0, reaches.min(0), np.nan), met


class Vehicle(Node):
    """It hovers 1.5 m up and faces +y. Its clock waits for each setpoint, once those have begun."""

    def __init__(self, folder, qos=None):
        super().__init__()
        self.folder, self.time, self.steps = folder, 1.7e9, 0
        self.position, self.velocity = np.array([1.0, 2.0, 1.5]), np.zeros(3)
        self.thrust, self.yaw, self.rates = -GRAVITY, math.pi / 2, np.zeros(3)
        self.ball, self.track, self.nearest = None, [], math.inf
        self.silent, self.frames = {"/points"}, dict.fromkeys([DEPTH, COLOUR], "camera_optical")
        self.child_frame, self.odometry_shift, self._images = "base_link", np.zeros(3), {}
        self.is_following = True
        for name, kind in SENSORS.items():
            self.advertise(name, kind, *([qos[name]] if name in (qos or {}) else []))
        for name, kind in OUTPUTS.items():
            self.subscribe(name, kind)
        self.advertise("/tf_static", "tf2_msgs/msg/TFMessage", LATCHED)
        links = [[[None, parent], child, pose] for child, (parent, *pose) in MOUNTINGS.items()]
        self.publish("/tf_static", [links])
        self.advertise("/tf", OUTPUTS["/tf"])

    def onboard(self, configuration, *arguments, command=()):
        own = "link.mavlink = 'none'\nros2.odometry = '/odom'\nros2.use_sim_time = true\n"
        (self.folder / "jink.toml").write_text(f"format = 1\n{LENIENT}{own}{configuration}")
        return Program("JINK_ONBOARD", self.folder, *command, "jink.toml", *arguments)

    def wait_for_subscriber(self, *topics):
        wait_until(lambda: all(map(self.is_matched, ["/clock", "/tf_static", *topics])))

    @property
    def attitude(self):
        x, y, z = self.thrust / np.linalg.norm(self.thrust)
        tilt = np.array([-y, x, 0, 1 + z]) / math.sqrt(2 + 2 * z)
        return product(tilt, [0, 0, math.sin(self.yaw / 2), math.cos(self.yaw / 2)])

    def throw(self, offset, flight_time):
        """Straight at where it is now."""
        velocity = -np.array(offset) / flight_time - GRAVITY * flight_time / 2
        self.ball = np.array([self.position + offset, velocity])

    def run(self, duration):
        for _ in range(round(duration / STEP)):
            self.step()

    def run_until(self, is_over, patience=30):
        end = self.time + patience
        while not is_over():
            assert self.time < end
            self.step()

    def step(self):
        self._move(self._setpoint())
        self.time, self.steps = self.time + STEP, self.steps + 1
        self.send_odometry(self.time)
        if self.steps % 3 == 0:
            self._images = self.film(self.time)
        elif self.steps % 3 == round(CAMERA_LATENCY / STEP):
            self.send(self._images)
        if self.steps % 9 == 0 and "/points" not in self.silent:
            self.send({"/points": self._scan()})
        self.send({"/tf": [[[[stamp(self.time), "map"], "odom", ODOM_IN_MAP]]]})
        self.send({"/clock": [stamp(self.time)]})

    def send(self, messages):
        for topic in messages.keys() - self.silent:
            self.publish(topic, messages[topic])

    def _setpoint(self):
        heard, deadline = self.heard("/jink/setpoint"), time.monotonic() + 60
        if not (heard and self.is_following):
            time.sleep(STEP)
            return None
        while seconds(self.heard("/jink/setpoint")[-1].header) < self.time - 1.5 * STEP:
            assert time.monotonic() < deadline, "the setpoints have stopped"
            time.sleep(0.002)
            self.send({"/clock": [stamp(self.time)]})
        return heard[-1].points[0]

    def _move(self, setpoint):
        wanted, before = -3 * self.velocity, self.attitude
        if setpoint and setpoint.transforms:
            pose = setpoint.transforms[0]
            error = xyz(pose.translation) - self.odometry_shift - self.position
            wanted = 2 * error + 2 * (xyz(setpoint.velocities[0].linear) - self.velocity)
            wanted += xyz(setpoint.accelerations[0].linear)
            turn = 2 * math.atan2(pose.rotation.z, pose.rotation.w) - self.yaw
            self.yaw += 3 * math.remainder(turn, math.tau) * STEP
        thrust = np.maximum(wanted - GRAVITY, [-np.inf, -np.inf, 1])
        thrust *= min(1, 30 / np.linalg.norm(thrust))
        self.thrust = self.thrust + (thrust - self.thrust) * STEP / THRUST_LAG
        self.rates = 2 * product(inverse(before), self.attitude)[:3] / STEP
        acceleration = self.thrust + GRAVITY
        self.position = self.position + (self.velocity + acceleration * STEP / 2) * STEP
        self.velocity = self.velocity + acceleration * STEP
        self.track.append(self.position)
        if self.ball is not None:
            self.ball += np.array([self.ball[1] + GRAVITY * STEP / 2, GRAVITY]) * STEP
            self.nearest = min(self.nearest, np.linalg.norm(self.ball[0] - self.position))

    def send_odometry(self, now, covariance=None):
        pose = [list(self.position + self.odometry_shift), list(self.attitude)]
        twist = [list(rotate(inverse(self.attitude), self.velocity)), list(self.rates)]
        header = [stamp(now), "odom"]
        self.send({"/odom": [header, self.child_frame, [pose, covariance], [twist]]})

    def _pose_of(self, frame):
        if frame == "base_link":
            return self.position, self.attitude
        parent, place, rotation = MOUNTINGS[frame]
        origin, attitude = self._pose_of(parent)
        return origin + rotate(attitude, np.array(place, float)), product(attitude, rotation)

    def _view(self, frame):
        rows, columns = np.mgrid[:HEIGHT, :WIDTH].reshape(2, -1)
        rays = np.stack([columns - WIDTH / 2, rows - HEIGHT / 2, np.full(len(rows), FOCAL)], 1)
        origin, attitude = self._pose_of(frame)
        ball = None if self.ball is None else self.ball[0]
        return cast(origin, rays @ rotate(attitude, np.eye(3) / FOCAL), ball)

    def film(self, now):
        depth, met = self._view("camera_optical")
        if self.frames[COLOUR] == "colour_optical":
            met = self._view("colour_optical")[1]
        bgr = np.array([[235, 206, 160], [90, 90, 90], [40, 60, 110], [50, 220, 195]], "u1")[met]
        images = {
            DEPTH: ("32FC1", 0, 4 * WIDTH, depth.astype("<f4").tobytes()),
            COLOUR: ("bgr8", 0, 3 * WIDTH, bgr.tobytes()),
        }
        messages, k = {}, [FOCAL, 0, WIDTH / 2, 0, FOCAL, HEIGHT / 2, 0, 0, 1]
        for topic, image in images.items():
            start = [[stamp(now), self.frames[topic]], HEIGHT, WIDTH]
            messages[topic.replace("image_raw", "camera_info")] = [*start, "plumb_bob", [0] * 5, k]
            messages[topic] = [*start, *image]
        return messages

    def _scan(self):
        up, around = np.radians(np.mgrid[-7:52:40j, 0:360:0.72]).reshape(2, -1)
        rays = np.stack([np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)], 1)
        origin, attitude = self._pose_of("lidar")
        points = (rays * cast(origin, rotate(attitude, rays), None)[0][:, None]).astype("<f4")
        fields = [[name, 4 * place, 7, 1] for place, name in enumerate("xyz")]
        layout = [1, len(points), fields, False, 12, points.nbytes]
        return [[stamp(self.time), "lidar"], *layout, points.tobytes()]

    def send_goal(self, frame, position):
        self.publish("/goal_pose", [[None, frame], [position, [0, 0, 0, 1]]])
