import type { Vec3 } from "../flight/types";

export type Layout = "3d" | "2d" | "both";

/** A pane, as something that can be photographed. A WebGL picture lasts only until the page is next painted. */
export interface Screen {
  canvas: HTMLCanvasElement;
  label?: string;
  redraw(): void;
}

const isWide = (): boolean => matchMedia("(min-width: 900px)").matches;

/** Where the cameras are. Panes that are side by side share it, so they move together. */
export class Viewpoint {
  layout: Layout = isWide() ? "both" : "3d";
  space: "orbit" | "chase" | "onboard" = "orbit";
  flat: "top" | "side" = "top";
  /** Where the eye is from the focus: the bearing from east, the angle above level, and the distance. */
  azimuth = -2.25;
  elevation = 0.52;
  range = 10.5;
  /** The metres that a flat view must have room for, across and down. */
  span: [number, number] = [10, 10];
  pan: Vec3 = [0, 0, 0];
  /** What the cameras stay on, while they do not follow the vehicle. */
  anchor: Vec3 | null = null;
  /** Why there is no 3D view, once that is known. */
  spaceFailure: string | null = null;
  readonly screens = new Set<Screen>();

  /** Changes whenever the pictures would. */
  get key(): string {
    return [
      this.space,
      this.flat,
      this.azimuth,
      this.elevation,
      this.range,
      this.span,
      this.pan,
      this.anchor,
    ].join();
  }

  /** Stands back to show all of these, and stays there. */
  frame(points: Vec3[]): void {
    const [[west, east], [south, north]] = ([0, 1] as const).map((axis) =>
      points.reduce<[number, number]>(
        ([low, high], point) => [Math.min(low, point[axis]), Math.max(high, point[axis])],
        [Infinity, -Infinity],
      ),
    ) as [[number, number], [number, number]];
    this.anchor = [(west + east) / 2, (south + north) / 2, 1];
    this.span = [Math.max(east - west + 7, 16), Math.max(north - south + 7, 12)];
    [this.space, this.pan, this.azimuth, this.elevation] = ["orbit", [0, 0, 0], -1.9, 0.85];
    this.range = Math.min(1.35 * Math.max(...this.span), 300);
  }

  follow(): void {
    const { azimuth, elevation, range, span, pan, anchor } = new Viewpoint();
    Object.assign(this, { azimuth, elevation, range, span, pan, anchor });
  }
}
