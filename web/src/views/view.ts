import type { Moment } from "../flight/record";
import type { Vec3 } from "../flight/types";
import type { Palette } from "./palette";
import type { Stroke } from "./strokes";

/** CSS pixels from a view's top left corner. */
export type Pixel = [number, number];

export const apart = (a: Pixel, b: Pixel): number => Math.hypot(a[0] - b[0], a[1] - b[1]);

/** A picture of the scene on a canvas. */
export interface View {
  draw(moment: Moment, strokes: Stroke[], palette: Palette): void;
  /** The point at `pixel` that a drag from `like` can reach: at its height, or from the side as far north. */
  pointAt(pixel: Pixel, like: Vec3): Vec3;
  /** Not a number for what is behind the eye. */
  pixelOf(point: Vec3): Pixel;
  /** How many pixels a metre takes there. */
  scaleAt(point: Vec3): number;
  /** Moves the camera as a drag by this many pixels would. With `slides` it moves and does not turn. */
  look(by: Pixel, slides: boolean): void;
  /** The middle of the canvas. */
  readonly centre: Pixel;
  /** A factor above 1 moves away. */
  zoom(factor: number): void;
  dispose?(): void;
}

/** Gives the canvas a pixel for each of the screen's. Returns how many make a CSS pixel. */
export function fitCanvas(canvas: HTMLCanvasElement): number {
  const ratio = Math.min(window.devicePixelRatio, 2);
  const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) =>
    Math.max(Math.round(side * ratio), 1),
  ) as Pixel;
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  return ratio;
}
