/** The tools that add to a scenario. Each says what a drag has made so far. */

import type { FlightRecord } from "../flight/record";
import type { Vec3 } from "../flight/types";
import { add, bearingOf, clamp, distance, least, mix, yawed } from "../flight/vectors";
import type { Change, Entries } from "../scenario/edits";
import { append, rounded, set } from "../scenario/edits";
import { countOf, idOf, pathOf, pointOf } from "../scenario/outline";
import { choose, TASK } from "../scenario/settings";
import { ballOf } from "../state/playAlong";
import { aloft, throwAt } from "./aiming";
import type { Layout } from "./arcs";
import { doorThrough, drawnRoom, roomAt } from "./rooms";
import type { Hit } from "./shapes";
import { placesOf } from "./shapes";

export interface Drag {
  /** Every point so far. A click has one. */
  trail: [Vec3, ...Vec3[]];
  /** Where the pointer is now, or null for a click. */
  to: Vec3 | null;
  /** The scenario as it was before. */
  layout: Layout;
  /** The solid that the drag began on. */
  pressed: () => Hit | undefined;
}

export interface Maker {
  /** Whether the pointer is taken to be at the vehicle's height, and not on the ground. */
  isAloft?: boolean;
  /** Whether the tool stays in hand afterwards. */
  repeats?: boolean;
  /** The changes, and the id of the item to select. */
  make(drag: Drag): [Change[], string | null];
}

/** A painted forest's brush and the gap between its trunks, and the room that it leaves round the start and goals, in metres. */
const BRUSH = 2.2;
const SPACING = 1.9;
const CLEARING = 1.5;
/** A ball that is aimed this near to the vehicle's path is aimed at the vehicle, in metres. */
const SNAP = 0.8;

const flat = (point: Vec3) => point.slice(0, 2).map(rounded);
const across = (a: Vec3, b: Vec3) => Math.hypot(a[0] - b[0], a[1] - b[1]);
const tree = (point: Vec3, radius: number): Entries => ({
  shape: "cylinder",
  position: [...flat(point), 0],
  radius: rounded(radius),
  height: 4,
});
const box = (centre: Vec3, [width, depth, height]: Vec3): Entries => ({
  shape: "box",
  position: [...flat(centre), height / 2],
  size: [width, depth, height].map(rounded),
});

function adding(list: string, entries: Entries, { outline }: Layout): [Change[], string] {
  return [[append([list], entries)], `${list} ${countOf(outline, list)}`];
}

export const MAKERS = {
  tree: {
    repeats: true,
    make: ({ trail: [from], to, layout }) =>
      adding("obstacle", tree(from, to ? clamp(across(from, to), 0.1, 5) : 0.3), layout),
  },
  forest: { repeats: true, make: (drag) => [painted(drag), null] },
  box: {
    make: ({ trail: [from], to, layout }) => {
      const [width, depth] = to ? [Math.abs(to[0] - from[0]), Math.abs(to[1] - from[1])] : [1, 1];
      return adding(
        "obstacle",
        box(mix(from, to ?? from, 0.5), [Math.max(width, 0.1), Math.max(depth, 0.1), 2]),
        layout,
      );
    },
  },
  wall: {
    make: ({ trail: [from], to, layout }) => {
      const [length, heading] = to
        ? [Math.max(across(from, to), 0.2), bearingOf(from, to)]
        : [4, 90];
      const centre = to ? add(from, yawed([length / 2, 0, 0], heading)) : from;
      return adding(
        "obstacle",
        { ...box(centre, [length, 0.2, 3]), heading: heading || undefined },
        layout,
      );
    },
  },
  room: {
    make: ({ trail: [from], to, layout }) =>
      adding("obstacle", drawnRoom(from, to, layout.outline), layout),
  },
  door: {
    repeats: true,
    make: ({ pressed, layout }) => {
      const hit = pressed();
      return hit ? [doorThrough(hit.item, hit.at, layout.outline), idOf(hit.item)] : [[], null];
    },
  },
  roof: {
    repeats: true,
    make: ({ trail: [from], layout }) => {
      const room = roomAt(from, layout.outline);
      return room ? [set(pathOf(room), { roof: !room.values.roof }), idOf(room)] : [[], null];
    },
  },
  walker: {
    make: ({ trail: [from], to, layout }) =>
      adding("walker", { path: [from, to ?? add(from, [0, 5, 0])].map(flat), speed: 1.4 }, layout),
  },
  ball: { isAloft: true, make: (drag) => adding("ball", thrown(drag), drag.layout) },
  start: {
    isAloft: true,
    make: ({ trail: [from], to }) => [
      set(["vehicle"], { position: aloft(to ?? from).map(rounded) }),
      "vehicle",
    ],
  },
  goal: {
    isAloft: true,
    make: ({ trail: [from], to, layout }) => [
      [
        ...choose(layout.outline, TASK, "goto"),
        ...set(["task"], { goal: aloft(to ?? from).map(rounded), goals: undefined }),
      ],
      "task",
    ],
  },
} satisfies Record<string, Maker>;

/** Scatters trees along the trail. The same trail gives the same trees, so those behind the brush stay put. */
function painted({ trail, layout }: Drag): Change[] {
  const ends = layout.outline.items.filter((item) =>
    ["start", "goal", "redirect"].includes(item.kind),
  );
  const clearings = ends.flatMap((item) => placesOf(item, layout));
  const trunks = layout.outline.solids.map(({ position }) => position);
  const changes: Change[] = [];
  let [brush, dabs] = [trail[0], 0];
  const dab = (tries: number) => {
    while (tries-- > 0) {
      // The multiples of these two irrationals fill a disc evenly, with no pattern to see.
      const [turn, out] = [
        2 * Math.PI * 0.754877666 * ++dabs,
        BRUSH * Math.sqrt((0.569840291 * dabs) % 1),
      ];
      const point = add(brush, [out * Math.cos(turn), out * Math.sin(turn), 0]);
      if (
        trunks.some((other) => across(other, point) < SPACING) ||
        clearings.some((end) => across(end, point) < CLEARING)
      )
        continue;
      trunks.push(point);
      changes.push(append(["obstacle"], tree(point, 0.18 + 0.14 * ((0.618034 * dabs) % 1))));
    }
  };
  dab(8);
  for (const point of trail) {
    while (across(brush, point) > 0.5) {
      brush = mix(brush, point, 0.5 / across(brush, point));
      dab(2);
    }
  }
  return changes;
}

/** It is timed to arrive as the vehicle passes. A click throws at the nearest point of the vehicle's path. */
function thrown({ trail: [start], to, layout: { outline, record } }: Drag): Entries {
  const from = aloft(start);
  const pass = passing(record, to ?? from) ?? {
    time: 0,
    position: pointOf(outline.items[0], "position"),
  };
  const isCatch = record?.world.task === "catch";
  const point = to && (isCatch || distance(to, pass.position) > SNAP) ? aloft(to) : pass.position;
  const ball = throwAt(from, point, point === pass.position ? "vehicle" : point);
  if (isCatch) ball.speed = Math.max(Math.round(distance(from, point)), 1);
  // A vehicle that stays where it is can be thrown at whenever the other balls are done.
  const isStill = record?.world.task === "hover" || isCatch;
  const at = isStill
    ? 1 + 2 * countOf(outline, "ball")
    : pass.time - distance(from, point) / ball.speed;
  return ballOf(ball, record?.world.ball ?? "tennis", Math.max(at, 0.3));
}

function passing(
  record: FlightRecord | null,
  point: Vec3,
): { time: number; position: Vec3 } | undefined {
  const frame = least(record?.frames ?? [], ({ bodies }) => distance(bodies[0].position, point));
  return frame && { time: frame.time, position: frame.bodies[0].position };
}
