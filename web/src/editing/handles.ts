/** How each kind of item is moved, resized, copied and removed. */

import type { Vec3 } from "../flight/types";
import { add, bearingOf, clamp, distance, mix, subtract, yawed } from "../flight/vectors";
import type { Change, Entries } from "../scenario/edits";
import { append, rounded, set } from "../scenario/edits";
import type { Item, Outline } from "../scenario/outline";
import { countOf, numberOf, pathOf, pointOf, pointsOf } from "../scenario/outline";
import { choose, TASK } from "../scenario/settings";
import { rectangle } from "../views/lines";
import { aloft } from "./aiming";
import type { Layout } from "./arcs";
import { courseOf } from "./arcs";
import type { Pin } from "./pointerHandler";
import { openingsKept, SMALLEST_ROOM } from "./rooms";
import { placesOf } from "./shapes";

/** A `lift` is dragged up and down, and the others about. */
export interface Handle extends Pin {
  /** The keys that change when it is dragged to `point`. */
  drag(point: Vec3): Entries;
}

/** Nothing is made thinner than this, in metres. */
const THINNEST = 0.1;
/** A ball that is aimed this near to where the vehicle will be is aimed at the vehicle, in metres. */
const SNAP = 0.5;

/** The keys that change when it is moved. What stands on the ground stays there. */
export function moved(item: Item, by: Vec3): Entries {
  const isGrounded = ["tree", "forest", "room", "walker"].includes(item.kind);
  const shift = (point: number[]) =>
    point.map((part, axis) =>
      axis === 2 && isGrounded ? part : by[axis] ? rounded(part + by[axis]) : part,
    );
  const entries: Entries = {};
  for (const [key, value] of Object.entries(item.values)) {
    if (["position", "offset", "goal"].includes(key)) entries[key] = shift(value as number[]);
    if (["path", "goals"].includes(key)) entries[key] = (value as number[][]).map(shift);
  }
  return entries;
}

export function handlesOf(item: Item, layout: Layout): Handle[] {
  const [place] = placesOf(item, layout);
  if (!place || item.values.recording) return [];
  const raised = add(place, [0, 0, 1.4]);
  const lift: Handle = {
    kind: "lift",
    name: "height",
    at: raised,
    drag: (point) => moved(item, [0, 0, Math.max(point[2] - raised[2], 0.3 - place[2])]),
  };
  const grip: Handle = {
    kind: "grip",
    name: "position",
    at: place,
    drag: (point) => moved(item, subtract(point, place)),
  };
  if (item.values.path) return ofPath(item, "path");
  if (item.values.goals) return ofPath(item, "goals");
  if (item.kind === "tree") return ofTree(item, place);
  if (["box", "forest", "room"].includes(item.kind)) return ofBox(item, place);
  return item.kind === "ball" ? [grip, lift, ofAim(item, place, layout)] : [grip, lift];
}

function ofTree(item: Item, base: Vec3): Handle[] {
  const radius = (point: Vec3) => ({
    radius: rounded(Math.max(Math.hypot(point[0] - base[0], point[1] - base[1]), THINNEST / 2)),
  });
  const height = (point: Vec3) => ({ height: rounded(Math.max(point[2] - base[2], THINNEST)) });
  return [
    { kind: "grip", name: "radius", at: add(base, [numberOf(item, "radius"), 0, 0]), drag: radius },
    { kind: "lift", name: "height", at: add(base, [0, 0, numberOf(item, "height")]), drag: height },
  ];
}

/** A corner is dragged while the opposite one stays. */
function ofBox(item: Item, centre: Vec3): Handle[] {
  const [width, depth, height] = pointOf(item, "size");
  // A room's position is on its floor.
  const [isRoom, heading] = [item.kind === "room", numberOf(item, "heading")];
  const foot = isRoom ? centre : add(centre, [0, 0, -height / 2]);
  const corners = rectangle(foot, width, depth, heading);
  const handles = corners.slice(0, 4).map((at, number): Handle => {
    const fixed = corners[(number + 2) % 4] ?? at;
    const drag = (point: Vec3) => {
      const sides = yawed(subtract(point, fixed), -heading)
        .slice(0, 2)
        .map((side) => rounded(Math.max(Math.abs(side), isRoom ? SMALLEST_ROOM : THINNEST)));
      const position = mix(point, fixed, 0.5).map(rounded).with(2, centre[2]) as Vec3;
      const size = item.kind === "forest" ? sides : [...sides, height];
      return { position, size, ...openingsKept(item, position) };
    };
    return { kind: "grip", name: `corner ${number + 1}`, at, drag };
  });
  const turn: Handle = {
    kind: "turn",
    name: "heading",
    at: add(foot, yawed([width / 2 + 1.2, 0, 0], heading)),
    drag: (point) => ({ heading: bearingOf(foot, point) }),
  };
  const drag = ([, , top]: Vec3) => {
    const tall = rounded(Math.max(top - foot[2], THINNEST));
    return {
      position: isRoom ? centre : centre.with(2, foot[2] + tall / 2),
      size: [width, depth, tall],
    };
  };
  return item.kind !== "forest"
    ? [...handles, turn, { kind: "lift", name: "height", at: add(foot, [0, 0, height]), drag }]
    : handles;
}

/** Each point can be dragged, and a new one pulled out between two or beyond the last. */
function ofPath(item: Item, key: string): Handle[] {
  const points = pointsOf(item, key);
  const spliced = (place: number, replaces: number) => (point: Vec3) => {
    const all = points.toSpliced(place, replaces, aloft(point).map(rounded) as Vec3);
    return { [key]: all.map((each) => each.slice(0, item.kind === "walker" ? 2 : 3)) };
  };
  return points.flatMap((at, place): Handle[] => {
    const before = points[place - 1] ?? add(at, [-1, 0, 0]);
    const next = points[place + 1] ?? mix(at, before, -2.4 / Math.max(distance(at, before), 0.1));
    return [
      { kind: "grip", name: `point ${place + 1}`, at, drag: spliced(place, 1) },
      {
        kind: "more",
        name: `after ${place + 1}`,
        at: mix(at, next, 0.5),
        drag: spliced(place + 1, 0),
      },
    ];
  });
}

function ofAim(item: Item, from: Vec3, layout: Layout): Handle {
  const { aim, takes } = courseOf(item, layout);
  const speed =
    item.values.speed ?? clamp(rounded(distance(from, aim) / Math.max(takes, 0.05)), 0.5, 100);
  const led = courseOf(
    {
      ...item,
      values: { ...item.values, aim: "lead", speed, target: undefined, velocity: undefined },
    },
    layout,
  ).aim;
  const drag = (point: Vec3): Entries =>
    distance(point, led) < SNAP
      ? { aim: "lead", speed, target: undefined, velocity: undefined }
      : { aim: undefined, speed, target: point.map(rounded), velocity: undefined };
  return { kind: "grip", name: "aim", at: aim, drag };
}

/** Null for the start, which must stay. */
export function removal(item: Item, outline: Outline): Change[] | null {
  if (item.kind === "goal") return choose(outline, TASK, "hover");
  return item.index === null ? null : [{ remove: pathOf(item) }];
}

/** The copy is the last of its list, and is a little to one side. */
export function duplication(item: Item, outline: Outline): Change[] | null {
  if (item.index === null) return null;
  const depth = pointOf(item, "size")[1];
  const aside =
    item.kind === "room" ? depth : Math.min(Math.max(depth, 2 * numberOf(item, "radius")), 2) + 0.7;
  return [
    { copy: [[item.table], item.index] },
    ...set([item.table, countOf(outline, item.table)], moved(item, [0, aside, 0])),
  ];
}

/** Replaces a forest by its trees, so that each can be moved. */
export function felling(item: Item, { solids }: Outline): Change[] {
  const trees = solids
    .slice(item.solids.start, item.solids.end)
    .map((tree) => append(["obstacle"], { ...tree, position: tree.position.map(rounded) }));
  return [...trees, { remove: pathOf(item) }];
}
