import type { Vec3 } from "../flight/types";
import { add, least, subtract } from "../flight/vectors";
import type { Change } from "../scenario/edits";
import { set } from "../scenario/edits";
import type { Item } from "../scenario/outline";
import { countOf, idOf, numberOf, pathOf, pointOf, titleOf } from "../scenario/outline";
import type { Playground } from "../state/playground";
import type { Stroke } from "../views/strokes";
import { onGround, stalk, stroke } from "../views/strokes";
import type { Pixel, View } from "../views/view";
import { apart } from "../views/view";
import type { Layout } from "./arcs";
import type { Gesture, PointerHandler, Pin } from "./pointerHandler";
import { LEAST_DRAG } from "./pointerHandler";
import type { Handle } from "./handles";
import { duplication, handlesOf, moved, removal } from "./handles";
import { isDrawn, linesOf, pick, pickSolid, placesOf } from "./shapes";
import type { Drag, Maker } from "./tools";
import { MAKERS } from "./tools";

export type EditTool = "select" | keyof typeof MAKERS;

/** With more items than this to label, only the start and the goal have one. */
const MOST_LABELS = 16;

/** A handle that is dragged up and down cannot be worked from above. */
export function isUsable(view: View, { kind, at }: Pin): boolean {
  return (
    kind !== "lift" ||
    apart(view.pixelOf(at), view.pixelOf(add(at, [0, 0, 1]))) > 0.2 * view.scaleAt(at)
  );
}

/** The tool in hand and the selection, and what the pointer does with them. */
export class Editor implements PointerHandler {
  tool: EditTool = "select";
  /** The id of the selected item. */
  selection: string | null = null;

  constructor(private readonly playground: Playground) {}

  get selected(): Item | undefined {
    return this.playground.outline.items.find((item) => idOf(item) === this.selection);
  }

  private get layout(): Layout {
    const { outline, record } = this.playground;
    return { outline, record };
  }

  /** Where everything is, for the camera to take in. */
  get extent(): Vec3[] {
    const { layout } = this;
    const items = layout.outline.items.filter((item) => isDrawn(item) && !item.values.file);
    const points = items.flatMap((item) =>
      item.kind === "walker" || item.kind === "room"
        ? linesOf(item, layout).flat()
        : placesOf(item, layout),
    );
    // A new scenario is built to the east of its start.
    return items.length > 1
      ? points
      : [...points, add(pointOf(layout.outline.items[0], "position"), [12, 0, 0])];
  }

  /** What is drawn over the scene: the whole flight, each path and arc, and the selection. */
  overlay(): { strokes: Stroke[]; pins: Pin[] } {
    const { layout, selected } = this;
    const loose = layout.outline.items.filter((item) => item.table !== "obstacle" && isDrawn(item));
    const lines = (...kinds: Item["kind"][]) =>
      layout.outline.items
        .filter((item) => kinds.includes(item.kind) && isDrawn(item))
        .flatMap((item) => linesOf(item, layout));
    const path =
      layout.record
        ?.pathOf("vehicle")
        .filter((_, at, all) => at % 3 === 0 || at === all.length - 1) ?? [];
    const labelled =
      loose.length > MOST_LABELS ? loose.filter(({ index }) => index === null) : loose;
    const labels = labelled
      .filter((item) => item !== selected)
      .flatMap((item) => {
        const name =
          titleOf(item) +
          (item.kind === "ball" || item.kind === "redirect" ? `, ${numberOf(item, "at")} s` : "");
        return placesOf(item, layout).map((at, place, all): Pin => ({
          kind: "label",
          at,
          name: all.length > 1 ? `${name} ${place + 1}` : name,
        }));
      });
    return {
      strokes: [
        stroke(lines("forest"), "obstacle", 0.8, 1.5),
        stroke([path.map(onGround)], "vehicle", 0.15, 2, true),
        stroke([path], "vehicle", 0.8, 2),
        stroke(lines("walker"), "walker", 0.9, 2),
        stroke(lines("ball"), "ball", 0.9, 2),
        stroke(lines("start", "goal", "redirect"), "ink", 0.7, 1.5),
        stroke(loose.flatMap((item) => placesOf(item, layout)).map(stalk), "ink", 0.25, 1, true),
        stroke(selected ? linesOf(selected, layout) : [], "ink", 1, 2.5),
      ],
      pins: [...labels, ...(selected ? handlesOf(selected, layout) : [])],
    };
  }

  press(view: View, pixel: Pixel, reach: number): Gesture | null {
    if (this.tool !== "select") return this.making(MAKERS[this.tool], view, pixel);
    const [{ selected }, handle] = [this, this.handleAt(view, pixel, reach)];
    if (selected && handle)
      return this.dragging(pixel, (to) =>
        set(pathOf(selected), handle.drag(dragged(view, handle, pixel, to))),
      );

    const hit = pick(view, pixel, reach, this.layout);
    if (!hit) return null;
    this.selection = idOf(hit.item);
    const shift = (to: Pixel) => subtract(view.pointAt(to, hit.at), view.pointAt(pixel, hit.at));
    return this.dragging(pixel, (to) => set(pathOf(hit.item), moved(hit.item, shift(to))));
  }

  tap(): void {
    this.selection = null;
  }

  cursor(view: View, pixel: Pixel): string {
    if (this.tool !== "select") return "crosshair";
    const handle = this.handleAt(view, pixel, 9);
    if (handle) return handle.kind === "lift" ? "ns-resize" : "pointer";
    return pick(view, pixel, 9, this.layout) ? "move" : "grab";
  }

  nudge(by: Vec3): void {
    const { selected } = this;
    if (selected) this.playground.edit(set(pathOf(selected), moved(selected, by)));
  }

  remove(): void {
    const { selected, playground } = this;
    const changes = selected && removal(selected, playground.outline);
    if (changes && playground.edit(changes)) this.selection = null;
  }

  duplicate(): void {
    const { selected, playground } = this;
    const changes = selected && duplication(selected, playground.outline);
    if (changes && playground.edit(changes))
      this.selection = `${selected.table} ${countOf(playground.outline, selected.table) - 1}`;
  }

  private handleAt(view: View, pixel: Pixel, reach: number): Handle | undefined {
    const { selected, layout } = this;
    const off = ({ at }: Handle) => apart(view.pixelOf(at), pixel);
    const handle = least(
      (selected ? handlesOf(selected, layout) : []).filter((each) => isUsable(view, each)),
      off,
    );
    // On a thin tree the handle is within reach of the trunk, which must still be there to be dragged.
    const trunk =
      handle?.name === "radius" && selected
        ? apart(view.pixelOf(pointOf(selected, "position")), pixel)
        : Infinity;
    return handle && off(handle) < Math.min(reach, trunk) ? handle : undefined;
  }

  /** One step to undo, however long it goes on. */
  private dragging(from: Pixel, changes: (to: Pixel) => Change[]): Gesture {
    const [{ playground }, token] = [this, {}];
    let hasMoved = false;
    return {
      move: (to) => {
        hasMoved ||= apart(from, to) >= LEAST_DRAG;
        if (hasMoved) playground.edit(changes(to), { token });
      },
      end: (isWanted) => {
        if (!isWanted) playground.cancel(token);
      },
    };
  }

  private making(maker: Maker, view: View, pixel: Pixel): Gesture {
    const [{ playground, layout }, token] = [this, {}];
    const start = pointOf(layout.outline.items[0], "position");
    const pointAt = (at: Pixel) => view.pointAt(at, maker.isAloft ? start : onGround(start));
    const drag: Drag = {
      trail: [pointAt(pixel)],
      to: null,
      layout,
      pressed: () => pickSolid(view, pixel, 9, layout),
    };
    let isMade = false;
    const make = () => {
      const [changes, id] = maker.make(drag);
      if (playground.edit(changes, { token })) [this.selection, isMade] = [id, true];
    };
    make();
    return {
      move: (to) => {
        if (!drag.to && apart(pixel, to) < LEAST_DRAG) return;
        drag.trail.push((drag.to = pointAt(to)));
        make();
      },
      end: (isWanted) => {
        if (!isWanted) playground.cancel(token);
        else if (isMade && !maker.repeats) this.tool = "select";
      },
    };
  }
}

/** Where a handle is once the pointer has gone from one pixel to another. */
function dragged(view: View, { kind, at }: Handle, from: Pixel, to: Pixel): Vec3 {
  if (kind !== "lift") return add(at, subtract(view.pointAt(to, at), view.pointAt(from, at)));
  const perMetre = view.pixelOf(add(at, [0, 0, 1]))[1] - view.pixelOf(at)[1];
  return add(at, [0, 0, (to[1] - from[1]) / perMetre]);
}
