/** Turns a moment into lines. Both views draw this one list, so they always show the same things. */

import type { Moment } from "../flight/record";
import type { Drawing, Fence, Track, Vec3 } from "../flight/types";
import { add } from "../flight/vectors";
import type { LayerName } from "./layers";
import { styleOf } from "./layers";
import { dashed, dashes, prism, rectangle, ring, slice, toSegments } from "./lines";
import type { ColourName } from "./palette";
import { fieldOfView, specks } from "./sensing";

export interface Stroke {
  /** Six numbers for each segment. */
  segments: Float64Array;
  colour: ColourName;
  opacity: number;
  /** In CSS pixels. */
  width: number;
  /** The segments go round an area, which a flat view shades. */
  isArea?: boolean;
  /** The segments go round level rectangles, four to each, which are filled and have no outline. */
  isFog?: boolean;
  /** It only shows height, so a view from above leaves it out. */
  isDepthCue?: boolean;
  /** It is above the vehicle and would hide a room or a doorway, so the top view leaves it out. */
  isOverhead?: boolean;
  /** It hangs on the vehicle, so the view from there leaves it out. */
  isOwn?: boolean;
}

/** What is mapped more than about this far above the vehicle is overhead, in metres. */
const HEADROOM = 0.3;

/** What to draw, in order from back to front. */
export function strokesOf(moment: Moment, layers: ReadonlySet<LayerName>): Stroke[] {
  const strokes: Stroke[] = [];
  const draw = (...look: Parameters<typeof stroke>) => strokes.push(stroke(...look));
  const { snapshot, bodies } = moment;
  const { tracks, plan } = snapshot;

  if (moment.map && layers.has("map")) {
    const height = Math.round(5 * (bodies[0].position[2] + HEADROOM)) / 5;
    const { below, above } = specks(moment.map, height);
    strokes.push(
      { segments: below, colour: "map", opacity: 0.55, width: 2 },
      { segments: above, colour: "map", opacity: 0.3, width: 2, isOverhead: true },
    );
  }
  if (layers.has("view"))
    strokes.push({ ...stroke(fieldOfView(moment), "ink", 0.35, 1), isOwn: true });
  for (const drawing of moment.workings) {
    if (layers.has(styleOf(drawing.layer).layer))
      strokes.push(...strokesOfDrawing(drawing, bodies[0].position[2]));
  }
  if (moment.world.fence && layers.has("fence")) draw(cage(moment.world.fence), "fence", 0.6, 1.5);
  if (moment.world.task)
    draw([ring(snapshot.goal, 0.2), ring(snapshot.goal, 0.4)], "ink", 0.7, 1.5);
  draw(
    [
      ...(moment.world.task ? [snapshot.goal] : []),
      ...bodies
        .filter(({ kind }) => kind === "vehicle" || kind === "ball")
        .map(({ position }) => position),
    ].map(stalk),
    "ink",
    0.25,
    1,
    true,
  );
  for (const { kind, points } of moment.trails) {
    if (kind === "ball") draw([points], kind, 0.8, 3);
    else if (kind === "vehicle") draw([points], kind, 0.4, 2);
  }

  if (layers.has("predictions")) {
    const aboveGround = tracks.map(({ prediction }) =>
      prediction.filter(({ position }) => position[2] > -0.2),
    );
    draw(
      aboveGround.flatMap((path) => dashes(path.map(({ position }) => position))),
      "prediction",
      0.9,
      1.75,
    );
    const rings = aboveGround.flatMap((path) => path.slice(0, 13).filter((_, at) => at % 4 === 0));
    draw(
      rings.map(({ position, radius }) => ring(position, radius)),
      "prediction",
      0.4,
      1.25,
    );
  }
  if (layers.has("tracks")) draw(tracks.flatMap(marker), "track", 1, 1.5);
  // It often lies along the plan, so it is wider and goes under that.
  if (layers.has("stop") && snapshot.stop) draw([snapshot.stop], "stop", 0.9, 7);
  if (layers.has("plan")) {
    draw([plan.map(onGround)], "vehicle", 0.22, 2, true);
    draw([plan], "vehicle", 1, 3);
  }
  return strokes;
}

/** A volume is shown by its cut at `height`. */
export function strokesOfDrawing({ layer, segments }: Drawing, height: number): Stroke[] {
  const style = styleOf(layer);
  if (style.isArea) {
    // Whole polyhedra make a tangle, so they are faint, and what stands out is a level slice.
    const edges = { ...style, segments, opacity: 0.04, width: 1, isArea: false, isDepthCue: true };
    return [edges, { ...style, segments: toSegments([slice(segments, height)]) }];
  }
  if (layer === "guide") return [{ ...style, segments: dashed(segments) }];
  const shadow = () => ({
    ...style,
    segments: flattened(segments),
    opacity: 0.25,
    isDepthCue: true,
  });
  return layer === "ball_path" ? [{ ...style, segments }, shadow()] : [{ ...style, segments }];
}

export function stroke(
  lines: Vec3[][],
  colour: ColourName,
  opacity: number,
  width: number,
  isDepthCue = false,
): Stroke {
  return { segments: toSegments(lines), colour, opacity, width, isDepthCue };
}

export const onGround = ([x, y]: Vec3): Vec3 => [x, y, 0];
export const stalk = (point: Vec3): Vec3[] => [point, onGround(point)];

function cage({ x: [west, east], y: [south, north], height }: Fence): Vec3[][] {
  return prism(
    rectangle([(west + east) / 2, (south + north) / 2, 0], east - west, north - south),
    height,
  );
}

/** The shadow of some segments on the ground. */
function flattened(segments: Float64Array): Float64Array {
  return segments.map((part, at) => (at % 3 === 2 ? 0 : part));
}

/** A diamond, with a tick that shows it from the side too. */
function marker({ position, prediction }: Track): Vec3[][] {
  const size = Math.max((prediction[0]?.radius ?? 0) - 0.3, 0.2);
  return [ring(position, size, 4), [add(position, [0, 0, -0.2]), add(position, [0, 0, 0.2])]];
}
