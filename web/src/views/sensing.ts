/** Lines that show what the cameras and the lidar can see, and what the pilot has mapped with them. */

import type { Moment } from "../flight/record";
import type { Quat, Vec3 } from "../flight/types";
import { add, rotate } from "../flight/vectors";

/** The edges of each field of view, from the lens outwards, and the frame at their ends. */
export function fieldOfView(moment: Moment): Vec3[][] {
  const { world, bodies, attitude } = moment;
  const onBody = (point: Vec3) => add(bodies[0].position, rotate(attitude, point));
  const others = (world.other_views ?? []).map((line) => line.map(onBody));
  if (!world.camera) return others;
  const place = placeOnHead(moment);
  const [lens, corners] = [place(world.camera.lens), world.camera.corners.map(place)];
  return [
    ...corners.map((corner) => [lens, corner]),
    [...corners, ...corners.slice(0, 1)],
    ...others,
  ];
}

/** Takes a point of the body's frame, turned with the head, to the world's. */
export function placeOnHead({ bodies, attitude, snapshot }: Moment): (point: Vec3) => Vec3 {
  const head: Quat = [0, 0, Math.sin(snapshot.head / 2), Math.cos(snapshot.head / 2)];
  return (point) => add(bodies[0].position, rotate(attitude, rotate(head, point)));
}

type Specks = Record<"below" | "above", Float64Array>;

const dashesOf = new WeakMap<Float64Array, Specks & { height: number }>();

/** A short dash at each point, slanted so that it shows from any side; parted into those below `height` and the rest. */
export function specks(points: Float64Array, height: number): Specks {
  const kept = dashesOf.get(points);
  if (kept?.height === height) return kept;
  // The one part fills it from the front, and the other from the back.
  const segments = new Float64Array(2 * points.length);
  let [front, back] = [0, segments.length];
  for (let at = 0; at < points.length; at += 3) {
    const start = (points[at + 2] ?? 0) < height ? (front += 6) - 6 : (back -= 6);
    for (let part = 0; part < 6; part++)
      segments[start + part] = (points[at + (part % 3)] ?? 0) + (part < 3 ? -0.012 : 0.012);
  }
  const made = { height, below: segments.subarray(0, front), above: segments.subarray(front) };
  dashesOf.set(points, made);
  return made;
}
