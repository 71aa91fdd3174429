/** What the user does while it flies. Each act goes into the scenario at the playhead, so it replays. */

import type { Vec3 } from "../flight/types";
import { distance } from "../flight/vectors";
import type { Change, Entries } from "../scenario/edits";
import { append, rounded, set } from "../scenario/edits";
import { numberOf, pathOf, valueAt } from "../scenario/outline";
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

/** Like a steer, it replaces those that were to come later. */
export function moveGoal(playground: Playground, goal: Vec3, from: Vec3): void {
  const lasting = (1.3 * distance(from, goal)) / Number(valueAt(playground.outline, CRUISE));
  const moves = playground.outline.items.filter(({ kind }) => kind === "redirect");
  const later = (at: number) =>
    moves.filter((move) => numberOf(move, "at") >= at).map((move) => ({ remove: pathOf(move) }));
  act(
    playground,
    (at) => [...later(at).reverse(), append(["redirect"], { at, goal: goal.map(rounded) })],
    lasting,
  );
}

export function steerRunner(playground: Playground, [x, y]: Vec3, from: Vec3): void {
  const runner = playground.outline.items.find(({ kind }) => kind === "walker");
  const lasting =
    Math.hypot(x - from[0], y - from[1]) / Math.max(runner ? numberOf(runner, "speed") : 0, 0.5);
  const steers = (runner?.values.steer ?? []) as [number, number, number][];
  const changes = (now: number) => {
    const kept = [...steers.filter(([at]) => at < now), [now, rounded(x), rounded(y)] as const];
    return [
      { remove: ["walker", 0, "steer"] },
      ...kept.map(([at, ...to]) => append(["walker", 0, "steer"], { at, to })),
    ];
  };
  act(playground, changes, lasting);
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
  // A dodge costs time, and that alone should not turn an arrival into a timeout.
  const arrival =
    record.world.task === "goto" && record.report?.outcome === "success" ? record.end : 0;
  const duration = Math.min(Math.ceil(Math.max(now + lasting, arrival) + AFTERWARDS), 3600);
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
