/** How a round of candidates looks, and which of them is under the pointer. */

import type { Pin } from "../editing/pointerHandler";
import type { Candidate, Selection, Vec3 } from "../flight/types";
import { clamp, distance, least } from "../flight/vectors";
import { styleOf } from "./layers";
import { toSegments } from "./lines";
import type { ColourName } from "./palette";
import type { Stroke } from "./strokes";
import { stroke, strokesOfDrawing } from "./strokes";
import type { Pixel, View } from "./view";
import { apart } from "./view";

/** In metres. */
const CLEAR_OF_VEHICLE = 1;

const figures = new Intl.NumberFormat("en", { maximumSignificantDigits: 3, notation: "compact" });
/** A cost, or another of a candidate's numbers. */
export const written = (value: number): string => figures.format(Math.round(1e3 * value) / 1e3 + 0);

/** The winner has the trajectory's colour, and one that nothing checked has the search's. */
export function colourOf({ candidates, chosen }: Selection, place: number): ColourName {
  const layer = candidates[place]?.layer;
  return place === chosen ? "vehicle" : layer ? styleOf(layer).colour : "search";
}

export function strokesOfSelection(selection: Selection, height: number): Stroke[] {
  const paths = new Map<ColourName, Vec3[][]>();
  for (const [place, { path }] of selection.candidates.entries()) {
    const colour = colourOf(selection, place);
    paths.set(colour, [...(paths.get(colour) ?? []), path]);
  }
  const winner = stroke(paths.get("vehicle") ?? [], "vehicle", 1, 4);
  paths.delete("vehicle");
  const [opacity, width] = selection.candidates.length > 40 ? [0.5, 1] : [0.85, 1.75];
  return [
    ...[...paths].map(([colour, lines]) =>
      stroke(lines, colour, colour === "search" ? 0.6 * opacity : opacity, width),
    ),
    ...selection.drawings.flatMap(({ layer, lines }) =>
      strokesOfDrawing({ layer, segments: toSegments(lines) }, height),
    ),
    winner,
  ];
}

/** The one that is pointed at, and the reason that it was taken or refused. */
export function highlight(selection: Selection, place: number): Stroke[] {
  const { path = [], evidence = [] } = selection.candidates[place] ?? {};
  return [
    stroke(evidence, "ink", 0.8, 1),
    stroke([path], place === selection.chosen ? "vehicle" : "ink", 1, 4),
  ];
}

/** Its cost and its largest term, beside it, since the panel's table may be out of sight. */
export function labelOf({ candidates, chosen }: Selection, place: number): Pin[] {
  const { path = [], terms = [], cost } = candidates[place] ?? {};
  const at = path[Math.floor(path.length / 2)];
  if (!at || typeof cost !== "number") return [];
  // The winner is on show until another is pointed at, so its label must not hide the vehicle.
  if (place === chosen && distance(at, path[0] ?? at) < CLEAR_OF_VEHICLE) return [];
  const [name, largest = 0] = least(terms, ([, term]) => -term) ?? [];
  const cause = name && terms.length > 1 && largest > 0.01 ? ` (${name}: ${written(largest)})` : "";
  return [{ at, kind: "label", name: `Cost ${written(cost)}${cause}` }];
}

/** The place of the candidate that is nearest to `pixel`, if any is within `reach` of it. */
export function candidateAt(
  { candidates }: Selection,
  view: View,
  pixel: Pixel,
  reach: number,
): number | undefined {
  const measure = ({ path }: Candidate, place: number) => {
    const line = path.map((point) => view.pixelOf(point));
    const gaps = line.slice(1).map((end, at) => gapTo(line[at] ?? end, end, pixel));
    // What is behind the eye has no pixel.
    const gap = Math.min(...gaps.filter(Number.isFinite));
    return { place, gap, toEnd: apart(line.at(-1) ?? pixel, pixel) || 0 };
  };
  const near = candidates.map(measure).filter(({ gap }) => gap <= reach);
  // Of several that lie along one line, the one that ends nearest is meant.
  return least(near, ({ gap, toEnd }) => gap + 0.01 * toEnd)?.place;
}

function gapTo(from: Pixel, to: Pixel, pixel: Pixel): number {
  const [x, y] = [to[0] - from[0], to[1] - from[1]];
  const along = ((pixel[0] - from[0]) * x + (pixel[1] - from[1]) * y) / (x * x + y * y + 1e-9);
  const share = clamp(along, 0, 1);
  return apart([from[0] + share * x, from[1] + share * y], pixel);
}
