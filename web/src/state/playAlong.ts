/** What the user does while it flies. Each act goes into the scenario at the playhead, so it replays. */

import type { Vec3 } from "../flight/types";
import { distance } from "../flight/vectors";
import type { Change, Entries } from "../scenario/edits";
import { append, rounded, set } from "../scenario/edits";
import { numberOf, valueAt } from "../scenario/outline";
import { CRUISE } from "../scenario/settings";
import type { How, Playground } from "./playground";

/** A ball to throw: from a point, either at the vehicle or at another point. */
export interface Throw {
  from: Vec3;
  target: Vec3 | "vehicle";
  speed: number;
}

/** How long a scenario must go on after an act, in seconds. */
const AFTERWARDS = 4;

export function ballOf({ from, target, speed }: Throw, kind: string, at: number): Entries {
  const aim = target === "vehicle" ? { aim: "lead" } : { target: target.map(rounded) };
  return { kind, at: rounded(at), position: from.map(rounded), ...aim, speed };
}

export function throwBall(playground: Playground, thrown: Throw): void {
  const kind = playground.record?.world.ball ?? "tennis";
  act(playground, (at) => [append(["ball"], ballOf(thrown, kind, at))]);
}

export function moveGoal(playground: Playground, goal: Vec3, from: Vec3): void {
  const lasting = (1.3 * distance(from, goal)) / Number(valueAt(playground.outline, CRUISE));
  act(playground, (at) => [append(["redirect"], { at, goal: goal.map(rounded) })], lasting);
}

export function steerRunner(playground: Playground, [x, y]: Vec3, from: Vec3): void {
  const runner = playground.outline.items.find(({ kind }) => kind === "walker");
  const lasting =
    Math.hypot(x - from[0], y - from[1]) / Math.max(runner ? numberOf(runner, "speed") : 0, 0.5);
  act(
    playground,
    (at) => [append(["walker", 0, "steer"], { at, to: [x, y].map(rounded) })],
    lasting,
  );
}

/** Makes changes that take effect just after the playhead and go on for `lasting` seconds, and plays on. */
export function act(
  playground: Playground,
  changes: (at: number) => Change[],
  lasting = 0,
  how: How = {},
): void {
  const { record, player } = playground;
  if (!record) return;
  // Nothing can be done after a crash, so that goes back to before it.
  const isFinal = record.report?.outcome === "collision" || record.report?.outcome === "lost";
  const now =
    isFinal && player.time >= record.end - 0.3
      ? Math.max(record.end - 2, 0)
      : Math.min(player.time, record.end);
  const duration = Math.min(Math.ceil(now + lasting + AFTERWARDS), 3600);
  const longer = duration > record.world.duration ? set([], { duration }) : [];
  if (
    playground.edit([...changes(rounded(now + 0.016)), ...longer], {
      sameUntil: now,
      playFrom: now,
      ...how,
    })
  )
    player.isPlaying = true;
}
