/** What a lesson can know of a flight. */

import type { FlightRecord } from "../flight/record";
import type { Frame, PlanTrace } from "../flight/types";
import type { Outline } from "../scenario/outline";

/** A flight at the playhead. */
export interface Situation {
  outline: Outline;
  record: FlightRecord;
  frame: Frame;
  /** How the plan that is being flown was made, once the worker has found that. */
  planTrace: () => PlanTrace | undefined;
}

/** Something that has a value at some moments of some flights: a number, a vector, or one of its `options`. */
export interface Quantity {
  unit: string;
  meaning: string;
  options?: string[];
  at: (now: Situation) => number | number[] | string | undefined;
}

/** Quantities that are read from one thing, such as a track. Each has a unit, a meaning, and a way to read it. */
export function quantitiesOf<Thing>(
  find: (now: Situation) => Thing | null | undefined,
  rows: Record<string, [string, string, (thing: Thing) => ReturnType<Quantity["at"]> | null]>,
): [string, Quantity][] {
  return Object.entries(rows).map(([name, [unit, meaning, read]]) => {
    const at = (now: Situation) => {
      const thing = find(now);
      return thing ? (read(thing) ?? undefined) : undefined;
    };
    return [name, { unit, meaning, at }];
  });
}
