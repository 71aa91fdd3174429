/** The vehicle and its camera. */

import type { Vec3 } from "../../flight/types";
import { anglesOf, distance } from "../../flight/vectors";
import type { Outline } from "../../scenario/outline";
import { valueAt } from "../../scenario/outline";
import type { Situation } from "../quantity";
import { quantitiesOf } from "../quantity";

const G = 9.81;
/** The distance for which the outline gives the time to move, in metres. */
const DODGE = 0.4;
/** Of the simulated camera's stereo pair, from side to side, in degrees. */
const STEREO_VIEW = 87;

const radians = (degrees: number) => (degrees * Math.PI) / 180;
export const setting = (outline: Outline, table: string, key: string): number =>
  Number(valueAt(outline, { table, key }));

/** Where a body truly was in the pilot's last cycle, which is a little before the frame. */
export function truly({ record, frame }: Situation, name: string): Vec3 | undefined {
  return record.at(frame.snapshot.time)?.bodies.find((body) => body.name === name)?.position;
}

const lengthOf = (path: Vec3[]) =>
  path.reduce((sum, point, at) => sum + distance(point, path[at - 1] ?? point), 0);
const tiltOf = ({ frame }: Situation) => anglesOf(frame.snapshot.world_from_body).tilt;
const pushOf = (outline: Outline) =>
  setting(outline, "vehicle", "max_thrust") *
  Math.sin(radians(setting(outline, "vehicle", "max_tilt")));
const idealTime = (outline: Outline) => Math.sqrt((2 * DODGE) / pushOf(outline));

export const focalLength = (outline: Outline): number =>
  setting(outline, "camera", "width") / 2 / Math.tan(radians(STEREO_VIEW / 2));

export const OF_VEHICLE = [
  ...quantitiesOf((now) => now, {
    time: ["s", "The time since the flight began", ({ frame }) => frame.time],
    gravity: ["m/s²", "The acceleration of gravity", () => G],
    "gravity.vector": ["m/s²", "Gravity as a vector, which points down", () => [0, 0, -G]],
    "vehicle.tilt": ["°", "The vehicle's angle from level", tiltOf],
    "vehicle.level_acceleration": [
      "m/s²",
      "The acceleration that its tilt gives if it holds its height",
      (now) => G * Math.tan(radians(tiltOf(now))),
    ],
    "vehicle.position_error": [
      "m",
      "The distance from where its odometry puts it to where it is",
      (now) => {
        const place = truly(now, now.frame.bodies[0].name);
        return place && distance(place, now.frame.snapshot.position);
      },
    ],
  }),
  ...quantitiesOf(({ frame }) => frame.snapshot, {
    "vehicle.position": ["m", "Where its odometry puts it", ({ position }) => position],
    "vehicle.velocity": ["m/s", "Its velocity", ({ velocity }) => velocity],
    "vehicle.speed": ["m/s", "Its speed", ({ velocity }) => Math.hypot(...velocity)],
    "vehicle.height": ["m", "Its height above the ground", ({ position }) => position[2]],
    "vehicle.goal_distance": [
      "m",
      "Its distance from the goal",
      ({ position, goal }) => distance(position, goal),
    ],
    "vehicle.stopping_distance": [
      "m",
      "The length of its stopping trajectory",
      ({ stop }) => (stop?.length ? lengthOf(stop) : null),
    ],
  }),
  ...quantitiesOf(({ outline }) => outline, {
    "vehicle.max_side_acceleration": [
      "m/s²",
      "Its sideways acceleration at full thrust and full tilt",
      pushOf,
    ],
    "vehicle.time_to_move": [
      "s",
      "The least time in which it moves 0.4 m from a hover",
      (outline) => outline.time_to_move[0],
    ],
    "vehicle.time_to_move_sideways": [
      "s",
      "The least time in which it moves 0.4 m sideways",
      (outline) => outline.time_to_move[1],
    ],
    "vehicle.ideal_time": ["s", "The time that this would take with no lags", idealTime],
    "vehicle.lost_time": [
      "s",
      "The time that its lags add to that",
      (outline) => outline.time_to_move[1] - idealTime(outline),
    ],
    "camera.focal_length": ["px", "The focal length of the stereo pair", focalLength],
  }),
];
