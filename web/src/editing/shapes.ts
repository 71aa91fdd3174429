/** How each kind of item is outlined and labelled, and which one is under the pointer. */

import type { Solid, Vec3 } from "../flight/types";
import { add, clamp, least, mix, subtract, yawed } from "../flight/vectors";
import type { Item } from "../scenario/outline";
import { numberOf, pointOf, pointsOf } from "../scenario/outline";
import { prism, rectangle, ring } from "../views/lines";
import { extentOf, isRoof } from "../views/solids";
import { onGround } from "../views/strokes";
import type { Pixel, View } from "../views/view";
import { apart } from "../views/view";
import type { Layout } from "./arcs";
import { courseOf } from "./arcs";

/** Each ball's arc is a small simulation, so beyond this many only the selected one has its own. */
const MOST_ARCS = 60;

export const isDrawn = ({ kind, index }: Item): boolean =>
  kind !== "ball" || (index ?? 0) < MOST_ARCS;

/** The points that stand for it. The first is where its label goes. */
export function placesOf(item: Item, layout: Layout): Vec3[] {
  if (item.kind === "ball" || item.kind === "walker")
    return courseOf(item, layout).points.slice(0, 1);
  return item.values.goals
    ? pointsOf(item, "goals")
    : [pointOf(item, item.values.goal ? "goal" : "position")];
}

export function linesOf(item: Item, layout: Layout): Vec3[][] {
  const [places, [width, depth]] = [placesOf(item, layout), pointOf(item, "size")];
  switch (item.kind) {
    case "tree":
    case "box":
      return solidsOf(item, layout).flatMap(edgesOf);
    case "room": {
      // It stands off from the walls, so that their doors still show.
      const [margin, heading] = [numberOf(item, "thickness") + 0.3, numberOf(item, "heading")];
      const foot = rectangle(pointOf(item, "position"), width + margin, depth + margin, heading);
      return prism(foot, pointOf(item, "size")[2]);
    }
    case "forest":
      return places.map((centre) => rectangle(centre, width, depth));
    case "ball":
    case "walker":
      return [
        courseOf(item, layout).points,
        ...(item.values.steer ? [walked(item, layout)] : []),
        ...places.map((start) => ring(start, item.kind === "ball" ? 0.15 : 0.3)),
      ];
    default:
      return places.map((place) => ring(place, 0.4));
  }
}

/** Where a walker who was steered really went. */
const walked = ({ index }: Item, { record }: Layout) =>
  (record?.pathOf(`walker${index ?? 0}`) ?? []).filter((_, at) => at % 10 === 0).map(onGround);

const solidsOf = ({ solids: { start, end } }: Item, { outline }: Layout) =>
  outline.solids.slice(start, end);

function edgesOf(solid: Solid): Vec3[][] {
  if (solid.shape === "cylinder")
    return prism(ring(solid.position, 1.03 * solid.radius), solid.height + 0.01, 8);
  const [width, depth, height] = solid.size;
  return prism(
    rectangle(add(solid.position, [0, 0, -height / 2]), width + 0.02, depth + 0.02, solid.heading),
    height + 0.01,
  );
}

export interface Hit {
  item: Item;
  /** The point of it that is held. */
  at: Vec3;
}

/** Small things come before lines, and those before solids, of which the nearest to the eye wins. */
export function pick(view: View, pixel: Pixel, reach: number, layout: Layout): Hit | undefined {
  const items = layout.outline.items.filter(isDrawn);
  const off = ({ at }: Hit) => apart(view.pixelOf(at), pixel);
  const nearest = (hits: Hit[], within: number) =>
    least(
      hits.filter((hit) => off(hit) < within),
      off,
    );
  const loose = items.filter(({ table }) => table !== "obstacle");
  const onLines = (some: Item[]) =>
    some.flatMap((item) =>
      linesOf(item, layout).flatMap((line) =>
        line.slice(1).map((end, at) => ({ item, at: along(view, line[at] ?? end, end, pixel) })),
      ),
    );
  const walkers = loose.filter(({ kind }) => kind === "walker");
  const figures = walkers.flatMap((item) =>
    placesOf(item, layout).map((foot) => ({
      item,
      at: along(view, foot, add(foot, [0, 0, 1.8]), pixel),
    })),
  );
  return (
    nearest(
      loose.flatMap((item) => placesOf(item, layout).map((at) => ({ item, at }))),
      reach + 6,
    ) ??
    nearest([...figures, ...onLines(loose)], 0.7 * reach) ??
    pickSolid(view, pixel, reach / 2, layout) ??
    nearest(onLines(items.filter(({ kind }) => kind === "forest")), reach)
  );
}

/** The solid nearest to the eye. A roof can be seen through, so it comes last, and a room is held only by its walls. */
export function pickSolid(
  view: View,
  pixel: Pixel,
  reach: number,
  layout: Layout,
): Hit | undefined {
  const hits = layout.outline.items.flatMap((item) =>
    solidsOf(item, layout)
      .slice(0, item.values.roof ? -1 : undefined)
      .flatMap((solid) => {
        const at = grip(view, solid, pixel, reach);
        return at ? [{ item, at, isLast: isRoof(solid) }] : [];
      }),
  );
  return least(
    hits,
    ({ item, at, isLast }) =>
      (isLast ? 1e6 : 0) -
      view.scaleAt(at) +
      (item.kind === "box" || item.kind === "room" ? 1e-3 : 0) +
      1e-6 * apart(view.pixelOf(at), pixel),
  );
}

/** The point between two others that shows nearest to `pixel`. */
function along(view: View, from: Vec3, to: Vec3, [x, y]: Pixel): Vec3 {
  const [[left, top], [right, bottom]] = [view.pixelOf(from), view.pixelOf(to)];
  const [across, down] = [right - left, bottom - top];
  const share = clamp(
    ((x - left) * across + (y - top) * down) / (across ** 2 + down ** 2 + 1e-9),
    0,
    1,
  );
  // What is nearer the eye takes more of the screen.
  const [near, far] = [(1 - share) * view.scaleAt(from), share * view.scaleAt(to)];
  return mix(from, to, far / (near + far));
}

/** The point of a solid that shows at `pixel`, found by cutting it at many heights from the top down. */
function grip(view: View, solid: Solid, pixel: Pixel, reach: number): Vec3 | undefined {
  const [centre, [, , height]] = extentOf(solid);
  const [top, foot] = [add(centre, [0, 0, height / 2]), add(centre, [0, 0, -height / 2])];
  if (solid.shape === "cylinder") {
    const at = along(view, foot, top, pixel);
    return apart(view.pixelOf(at), pixel) < solid.radius * view.scaleAt(at) + reach
      ? at
      : undefined;
  }
  const slack = reach / (view.scaleAt(centre) || Infinity);
  const cuts = Array.from({ length: 41 }, (_, cut) =>
    view.pointAt(pixel, mix(top, foot, cut / 40)),
  );
  const isInside = (offset: Vec3) =>
    solid.size.every((side, axis) => Math.abs(offset[axis] ?? 0) <= side / 2 + slack + 1e-6);
  return cuts.find((point) => isInside(yawed(subtract(point, centre), -solid.heading)));
}
