/** What a pane hands its pointer to. */

import type { Vec3 } from "../flight/types";
import type { Stroke } from "../views/strokes";
import type { Pixel, View } from "../views/view";

/** A shorter drag is a click, in CSS pixels. */
export const LEAST_DRAG = 5;

export interface PointerHandler {
  /** Without a gesture, the drag moves the camera. `reach` is how near counts as on a thing, in CSS pixels. */
  press(view: View, pixel: Pixel, reach: number): Gesture | null;
  /** A press that began no gesture has ended where it began. */
  tap?(): void;
  /** The pointer has moved with no button down. */
  hover?(view: View, pixel: Pixel, reach: number): void;
  cursor(view: View, pixel: Pixel): string;
}

export interface Gesture {
  move(pixel: Pixel): void;
  /** `isWanted` is false if it was cancelled. */
  end(isWanted: boolean): void;
}

/** A mark of a fixed size on the screen, at a point of the world. */
export interface Pin {
  at: Vec3;
  kind: "grip" | "lift" | "turn" | "more" | "label";
  name: string;
}

/** What a drag in progress shows. */
export interface Preview {
  strokes: Stroke[];
  hint: string;
}
