/** Lines that show what a camera can see, and what the pilot has mapped with it. */

import type { Moment } from "../flight/record";
import type { Quat, Vec3 } from "../flight/types";
import { add, rotate } from "../flight/vectors";

/** The edges of the field of view, from the lens outwards, and the frame at their ends. */
export function fieldOfView(moment: Moment): Vec3[][] {
  const { world } = moment;
  if (!world.camera) return [];
  const place = placeOnHead(moment);
  const [lens, corners] = [place(world.camera.lens), world.camera.corners.map(place)];
  return [...corners.map((corner) => [lens, corner]), [...corners, ...corners.slice(0, 1)]];
}

/** Takes a point of the body's frame, turned with the head, to the world's. */
export function placeOnHead({ bodies, attitude, snapshot }: Moment): (point: Vec3) => Vec3 {
  const head: Quat = [0, 0, Math.sin(snapshot.head / 2), Math.cos(snapshot.head / 2)];
  return (point) => add(bodies[0].position, rotate(attitude, rotate(head, point)));
}

const dashesOf = new WeakMap<Float64Array, Float64Array>();

/** A short dash at each point, slanted so that it shows from any side. */
export function specks(points: Float64Array): Float64Array {
  let segments = dashesOf.get(points);
  if (!segments) {
    segments = Float64Array.from({ length: 2 * points.length }, (_, at) => {
      const part = at % 6;
      return (points[(at - part) / 2 + (part % 3)] ?? 0) + (part < 3 ? -0.012 : 0.012);
    });
    dashesOf.set(points, segments);
  }
  return segments;
}
