import type { Moment } from "../flight/record";
import type { Vec3 } from "../flight/types";
import type { Palette } from "./palette";
import type { Stroke } from "./strokes";

/** CSS pixels from a view's top left corner. */
export type Pixel = [number, number];

/** A picture of the scene on a canvas, with a camera that follows the vehicle. */
export interface View {
  draw(moment: Moment, strokes: Stroke[], palette: Palette): void;
  /** The point at `height` that shows at `pixel`, or the nearest thing to it. */
  pointAt(pixel: Pixel, height: number): Vec3;
  pixelOf(point: Vec3): Pixel;
  /** Moves the camera as a drag by this many pixels would. */
  look(by: Pixel): void;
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
