/** The moments of a flight that are worth going to. */

import type { FlightRecord } from "./record";

export const MARKS = {
  throw: "Throw",
  seen: "First seen",
  dodge: "Dodge begun",
  catch: "Catch begun",
  closest: "Closest approach",
};

export interface Mark {
  kind: keyof typeof MARKS;
  time: number;
  note: string;
}

/** A walker who never comes this near gets no marks, in metres. A ball must come within twice that. */
const NEAR = 2;
/** A pause this short does not begin a new dodge, in seconds. */
const LULL = 0.4;

export function marksOf(record: FlightRecord): Mark[] {
  const { throws, actionSpans, report, world, frames } = record;
  const marks = [...throws].map(([name, time]): Mark => ({ kind: "throw", time, note: name }));
  for (const [name, { first_seen, closest_at, distance }] of report?.passes ?? []) {
    const isQuarry = world.task === "catch" || (world.task === "follow" && name === "walker0");
    if (distance > (name.startsWith("ball") ? 2 * NEAR : NEAR) && !isQuarry) continue;
    if (first_seen !== null) marks.push({ kind: "seen", time: first_seen, note: name });
    marks.push({ kind: "closest", time: closest_at, note: `${name}, ${distance.toFixed(2)} m` });
  }
  let until = -Infinity;
  for (const { action, from, to } of actionSpans) {
    if (!["dodging", "evading", "catching"].includes(action)) continue;
    // A spell starts at the frame before the one that shows it.
    const first = frames[record.indexAt(from) + 1];
    const time = first?.gauges?.planned_at ?? first?.time ?? from;
    if (from > until + LULL)
      marks.push({ kind: action === "catching" ? "catch" : "dodge", time, note: action });
    until = to;
  }
  return marks.sort((a, b) => a.time - b.time);
}
