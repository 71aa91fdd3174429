/** Shapes as polylines, and polylines as flat arrays of segments, six numbers each. */

import type { Vec3 } from "../flight/types";
import { add, clamp, distance, mix, pointIn, yawed } from "../flight/vectors";

/** From one dash to the next, in metres, unless that would make more than `MOST_DASHES`. */
const DASH_PERIOD = 0.35;
const MOST_DASHES = 600;

export function toSegments(lines: Vec3[][]): Float64Array {
  const segments = new Float64Array(
    6 * lines.reduce((count, line) => count + Math.max(line.length - 1, 0), 0),
  );
  let at = 0;
  for (const line of lines) {
    for (const [index, end] of line.slice(1).entries()) {
      segments.set(line[index] ?? end, at);
      segments.set(end, at + 3);
      at += 6;
    }
  }
  return segments;
}

export function ring(centre: Vec3, radius: number, sides = 32): Vec3[] {
  return Array.from({ length: sides + 1 }, (_, side) => {
    const angle = (2 * Math.PI * side) / sides;
    return add(centre, [radius * Math.cos(angle), radius * Math.sin(angle), 0]);
  });
}

/** The edges of an upright prism with this closed outline at its foot. */
export function prism(foot: Vec3[], height: number, every = 1): Vec3[][] {
  const raised = (point: Vec3) => add(point, [0, 0, height]);
  const posts = foot.slice(1).filter((_, at) => at % every === 0);
  return [foot, foot.map(raised), ...posts.map((point) => [point, raised(point)])];
}

/** A level, closed outline. */
export function rectangle(centre: Vec3, width: number, depth: number, heading = 0): Vec3[] {
  const corners = [
    [-1, -1],
    [1, -1],
    [1, 1],
    [-1, 1],
    [-1, -1],
  ] as const;
  return corners.map(([east, north]) =>
    add(centre, yawed([(east * width) / 2, (north * depth) / 2, 0], heading)),
  );
}

export function dashes(line: Vec3[]): Vec3[][] {
  return line.slice(1).map((end, index) => [line[index] ?? end, mix(line[index] ?? end, end, 0.6)]);
}

/** Dashes of one length along a polyline, however long its segments are. */
export function dashed(segments: Float64Array): Float64Array {
  const all = [...segmentsOf(segments)];
  const total = all.reduce((sum, [from, to]) => sum + distance(from, to), 0);
  const [period, pieces] = [Math.max(DASH_PERIOD, total / MOST_DASHES), [] as Vec3[][]];
  // They are counted from the far end, which stays where it is while the vehicle moves.
  let passed = 0;
  for (const [to, from] of all.reverse()) {
    const length = distance(from, to);
    const at = (along: number) => mix(from, to, clamp(along / length, 0, 1));
    for (let start = -(passed % period); start < length && length > 0; start += period)
      if (start + 0.6 * period > 0) pieces.push([at(start), at(start + 0.6 * period)]);
    passed += length;
  }
  return toSegments(pieces);
}

function* segmentsOf(segments: Float64Array): Generator<[Vec3, Vec3]> {
  for (let at = 0; at < segments.length; at += 6)
    yield [pointIn(segments, at), pointIn(segments, at + 3)];
}

/** The outline of a convex body at one height. Its corners are where the body's edges cross that. */
export function slice(edges: Float64Array, height: number): Vec3[] {
  const corners = [...segmentsOf(edges)]
    .filter(([from, to]) => from[2] < height !== to[2] < height)
    .map(([from, to]) => mix(from, to, (height - from[2]) / (to[2] - from[2])));
  const [x, y] = corners.reduce(add, [0, 0, 0]).map((sum) => sum / corners.length) as Vec3;
  const bearing = (corner: Vec3) => Math.atan2(corner[1] - y, corner[0] - x);
  corners.sort((a, b) => bearing(a) - bearing(b));
  return [...corners, ...corners.slice(0, 1)];
}
