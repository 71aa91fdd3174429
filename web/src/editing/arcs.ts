/** Where balls go. The simulator works that out; this asks it, and remembers. */

import { throwArc } from "../../pkg/jink_wasm.js";
import type { FlightRecord } from "../flight/record";
import type { Vec3 } from "../flight/types";
import { add, distance, least, pointsIn, scale } from "../flight/vectors";
import type { Entries } from "../scenario/edits";
import { inlineTable } from "../scenario/edits";
import type { Item, Outline } from "../scenario/outline";
import { numberOf, pointOf, pointsOf, tableOf } from "../scenario/outline";

/** Between the points of an arc, in seconds. */
const INTERVAL = 0.02;

/** A scenario, and the flight that says where the vehicle is when each ball is thrown. */
export interface Layout {
  outline: Outline;
  record: FlightRecord | null;
}

export interface Course {
  points: Vec3[];
  /** Where it is aimed, and when it gets there after the throw. */
  aim: Vec3;
  takes: number;
}

export const windOf = (outline: Outline): Vec3 => tableOf(outline, "")?.wind ?? [0, 0, 0];

/** Up to its first bounce. It is empty if the ball cannot be thrown so. */
export function arcOf(ball: Entries, wind: Vec3, position: Vec3, velocity: Vec3): Vec3[] {
  const text = `format = 1\nwind = ${JSON.stringify(wind)}\nball = [${inlineTable(ball)}]`;
  try {
    return pointsIn(throwArc(text, Float64Array.of(...position, ...velocity)));
  } catch {
    return [];
  }
}

const courses = new WeakMap<Item, { key: string; course: Course }>();

/** Of a ball or a walker. */
export function courseOf(item: Item, { outline, record }: Layout): Course {
  const frame = record?.frames[record.indexAt(numberOf(item, "at"))];
  const position = frame?.bodies[0].position ?? pointOf(outline.items[0], "position");
  const velocity = frame?.snapshot.velocity ?? [0, 0, 0];
  const { path, recording, aim, target } = item.values;
  const [key, known] = [[position, recording && record?.end].join(), courses.get(item)];
  if (known?.key === key) return known.course;

  let points = pointsOf(item, "path");
  if (recording) points = record?.pathOf(`${item.kind}${item.index ?? 0}`) ?? [];
  else if (!path) points = arcOf(item.values, windOf(outline), position, velocity);
  if (item.kind === "walker") points = points.map(([x, y]) => [x, y, 0]);
  const wanted = (place: number) =>
    target
      ? pointOf(item, "target")
      : add(position, scale(velocity, aim === "lead" ? place * INTERVAL : 0));
  const [place, point] = ((aim ?? target)
    ? least(points.entries(), ([place, point]) => distance(point, wanted(place)))
    : undefined) ?? [points.length - 1, points.at(-1) ?? position];
  const course = { points, aim: target ? wanted(place) : point, takes: place * INTERVAL };
  courses.set(item, { key, course });
  return course;
}
