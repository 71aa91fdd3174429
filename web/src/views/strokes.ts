/** Turns a moment into lines. Both views draw this one list, so they always show the same things. */

import type { Moment } from "../flight/record";
import type { Drawing, Track, Vec3 } from "../flight/types";
import { add } from "../flight/vectors";
import type { Throw } from "../state/playground";
import { dashes, ring, slice, toSegments } from "./lines";
import type { ColourName } from "./palette";
import { fieldOfView, specks } from "./sensing";

export const LAYERS = [
  {
    name: "plan",
    label: "Trajectory",
    colour: "vehicle",
    help: "The path that the pilot means to fly",
  },
  {
    name: "tracks",
    label: "Tracks",
    colour: "track",
    help: "Where the pilot believes each moving thing is",
  },
  {
    name: "predictions",
    label: "Predictions",
    colour: "track",
    help: "Where it expects them to go. The rings are the safety radius, which grows with uncertainty",
  },
  {
    name: "search",
    label: "Search",
    colour: "search",
    help: "The motions that A* tried, and the path that it chose",
  },
  {
    name: "corridor",
    label: "Corridor",
    colour: "corridor",
    help: "Convex free space, which the trajectory stays inside",
  },
  {
    name: "escapes",
    label: "Escapes",
    colour: "escapes",
    help: "The held commands that were tried against a threat; for apf, the pulls and pushes",
  },
  { name: "view", label: "Field of view", colour: "ink", help: "What the camera can see" },
  {
    name: "map",
    label: "Map",
    colour: "map",
    help: "The static points that the pilot has seen and remembers",
  },
] as const satisfies { name: string; label: string; colour: ColourName; help: string }[];

export type LayerName = (typeof LAYERS)[number]["name"];

/** These have nothing in them unless the pilot has a camera. */
export const CAMERA_LAYERS: readonly LayerName[] = ["view", "map"];

export interface Stroke {
  /** Six numbers for each segment. */
  segments: Float32Array;
  colour: ColourName;
  opacity: number;
  /** In CSS pixels. */
  width: number;
  /** The segments go round an area, which a flat view shades. */
  isArea?: boolean;
  /** It only shows height, so a view from above leaves it out. */
  isDepthCue?: boolean;
}

const WORKINGS: Record<Drawing["layer"], Omit<Stroke, "segments"> & { layer: LayerName }> = {
  search: { layer: "search", colour: "search", opacity: 0.4, width: 1 },
  seed: { layer: "search", colour: "search", opacity: 0.9, width: 1.5 },
  corridor: { layer: "corridor", colour: "corridor", opacity: 0.55, width: 1.25, isArea: true },
  escapes: { layer: "escapes", colour: "escapes", opacity: 0.55, width: 1 },
  forces: { layer: "escapes", colour: "escapes", opacity: 1, width: 2.5 },
};

/** What to draw, in order from back to front. */
export function strokesOf(
  moment: Moment,
  layers: ReadonlySet<LayerName>,
  aim: Throw | null,
): Stroke[] {
  const strokes: Stroke[] = [];
  const draw = (
    lines: Vec3[][],
    colour: ColourName,
    opacity: number,
    width: number,
    isDepthCue = false,
  ) => strokes.push({ segments: toSegments(lines), colour, opacity, width, isDepthCue });
  const { snapshot, bodies } = moment;
  const onGround = ([x, y]: Vec3): Vec3 => [x, y, 0];
  const stalk = (point: Vec3) => [point, onGround(point)];

  if (moment.map && layers.has("map"))
    strokes.push({ segments: specks(moment.map), colour: "map", opacity: 0.55, width: 2 });
  if (layers.has("view")) draw(fieldOfView(moment), "ink", 0.35, 1);
  for (const { layer, segments } of moment.workings) {
    const style = WORKINGS[layer];
    if (!layers.has(style.layer)) continue;
    if (style.isArea) {
      // Whole polyhedra make a tangle, so they are faint, and what stands out is a level slice.
      strokes.push({ ...style, segments, opacity: 0.04, width: 1, isDepthCue: true });
      strokes.push({ ...style, segments: toSegments([slice(segments, bodies[0].position[2])]) });
    } else {
      strokes.push({ ...style, segments });
    }
  }
  draw([ring(snapshot.goal, 0.2), ring(snapshot.goal, 0.4)], "ink", 0.7, 1.5);
  draw(
    [
      snapshot.goal,
      ...bodies.filter(({ kind }) => kind !== "walker").map(({ position }) => position),
    ].map(stalk),
    "ink",
    0.25,
    1,
    true,
  );
  for (const { kind, points } of moment.trails)
    draw([points], kind, kind === "ball" ? 0.8 : 0.4, kind === "ball" ? 3 : 2);

  if (layers.has("predictions")) {
    const aboveGround = snapshot.tracks.map(({ prediction }) =>
      prediction.filter(({ position }) => position[2] > -0.2),
    );
    draw(
      aboveGround.flatMap((path) => dashes(path.map(({ position }) => position))),
      "track",
      0.9,
      1.75,
    );
    const rings = aboveGround.flatMap((path) => path.slice(0, 13).filter((_, at) => at % 4 === 0));
    draw(
      rings.map(({ position, radius }) => ring(position, radius)),
      "track",
      0.4,
      1.25,
    );
  }
  if (layers.has("tracks")) draw(snapshot.tracks.flatMap(marker), "track", 1, 1.5);
  if (layers.has("plan")) {
    draw([snapshot.plan.map(onGround)], "vehicle", 0.22, 2, true);
    draw([snapshot.plan], "vehicle", 1, 3);
  }
  if (aim) {
    const target = aim.target === "vehicle" ? bodies[0].position : aim.target;
    draw(
      [
        [aim.from, target],
        ring(aim.from, 0.12),
        ring(target, aim.target === "vehicle" ? 0.55 : 0.25),
      ],
      "ball",
      1,
      3,
    );
    draw([stalk(aim.from), stalk(target)], "ball", 0.6, 1.5, true);
  }
  return strokes;
}

/** A diamond, with a tick that shows it from the side too. */
function marker({ position, prediction }: Track): Vec3[][] {
  const size = Math.max((prediction[0]?.radius ?? 0) - 0.3, 0.2);
  return [ring(position, size, 4), [add(position, [0, 0, -0.2]), add(position, [0, 0, 0.2])]];
}
