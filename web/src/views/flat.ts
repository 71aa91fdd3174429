import type { Moment } from "../flight/record";
import type { Body, Quat, Vec3, World } from "../flight/types";
import { add, clamp, pointIn, rotate, scale } from "../flight/vectors";
import { drawObstacles } from "./flatObstacles";
import type { Colour, Palette } from "./palette";
import { toCss } from "./palette";
import type { Stroke } from "./strokes";
import type { Pixel, View } from "./view";
import { fitCanvas } from "./view";
import type { Viewpoint } from "./viewpoint";

/** Under the camera's buttons, in CSS pixels. */
const RULER_TOP = 80;

/** The 2D view: from above with north up, or from the south. What is off the vehicle's plane is faint. */
export class FlatView implements View {
  centre: Pixel = [0, 0];
  private readonly pen: CanvasRenderingContext2D;
  /** As last drawn: the CSS pixels in a metre, where the world's origin is, and the axis that points up. */
  private scale = 1;
  private origin: Pixel = [0, 0];
  private up: 1 | 2 = 1;

  constructor(
    private readonly canvas: HTMLCanvasElement,
    private readonly viewpoint: Viewpoint,
  ) {
    const pen = canvas.getContext("2d", { alpha: false });
    if (!pen) throw new Error("this browser cannot draw on a canvas");
    this.pen = pen;
  }

  draw(moment: Moment, strokes: Stroke[], palette: Palette): void {
    const { pen, canvas } = this;
    const { span, pan, anchor, flat } = this.viewpoint;
    const [ratio, focus] = [fitCanvas(canvas), add(anchor ?? moment.focus, pan)];
    this.centre = [canvas.clientWidth / 2, canvas.clientHeight / 2];
    this.up = flat === "top" ? 1 : 2;
    this.scale = Math.max(2 * Math.min(this.centre[0] / span[0], this.centre[1] / span[1]), 1e-6);
    this.origin = [
      this.centre[0] - focus[0] * this.scale,
      this.centre[1] + focus[this.up] * this.scale,
    ];
    pen.setTransform(ratio, 0, 0, ratio, 0, 0);
    pen.lineCap = pen.lineJoin = "round";

    this.drawGround(moment.world, palette);
    for (const stroke of strokes) if (stroke.isFog && flat === "top") this.drawFog(stroke, palette);
    const { centre, scale, up } = this;
    drawObstacles(
      { pen, centre, scale, up, pixelOf: (point) => this.pixelOf(point) },
      moment.world,
      moment.bodies[0].position[3 - up] ?? 0,
      palette.obstacle,
    );
    for (const stroke of strokes)
      if (
        !stroke.isDepthCue &&
        !stroke.isFog &&
        !(flat === "side" ? stroke.isArea : stroke.isOverhead)
      )
        this.drawStroke(stroke, palette);
    for (const body of moment.bodies.toReversed())
      this.drawBody(body, body.attitude ?? moment.attitude, palette);
    this.drawRuler(palette);
  }

  private outline(colour: string, width: number): void {
    this.pen.strokeStyle = colour;
    this.pen.lineWidth = width;
    this.pen.stroke();
  }

  private disc([x, y]: Pixel, radius: number, colour: string): void {
    this.pen.beginPath();
    this.pen.arc(x, y, radius, 0, 2 * Math.PI);
    this.pen.fillStyle = colour;
    this.pen.fill();
  }

  /** The side of a square of the grid, in metres. */
  private get cell(): number {
    return this.scale > 17 ? 1 : this.scale > 2.5 ? 5 : 25;
  }

  private drawGround({ ceiling }: World, palette: Palette): void {
    const {
      pen,
      origin: [x, y],
    } = this;
    const [width, height, step] = [
      2 * this.centre[0],
      2 * this.centre[1],
      Math.max(this.cell * this.scale, 4),
    ];
    const paper = this.up === 1 ? palette.ground : palette.sky;
    pen.fillStyle = toCss(paper);
    pen.fillRect(0, 0, width, height);
    pen.fillStyle = toCss(palette.grid.map((part, at) => (part + (paper[at] ?? 1)) / 2) as Colour);
    for (let at = x % step; at < width; at += step) pen.fillRect(at, 0, 1, height);
    for (let at = y % step; at < height; at += step) pen.fillRect(0, at, width, 1);
    if (this.up === 1) return;
    pen.fillStyle = toCss(palette.ground);
    pen.fillRect(0, y, width, Math.max(height - y, 0));
    pen.fillStyle = toCss(palette.bodyShadow);
    pen.fillRect(0, y, width, 2);
    if (ceiling) pen.fillRect(0, y - ceiling * this.scale - 2, width, 2);
  }

  /** One path holds every rectangle, so that no seam shows between them. */
  private drawFog({ segments, colour, opacity }: Stroke, palette: Palette): void {
    const { pen } = this;
    pen.beginPath();
    for (let at = 0; at < segments.length; at += 6)
      pen[at % 24 === 0 ? "moveTo" : "lineTo"](...this.pixelOf(pointIn(segments, at)));
    pen.fillStyle = toCss(palette[colour], opacity);
    pen.fill();
  }

  private drawStroke({ segments, colour, opacity, width, isArea }: Stroke, palette: Palette): void {
    const {
      pen,
      scale,
      up,
      origin: [left, top],
    } = this;
    pen.beginPath();
    for (let at = 0; at < segments.length; at += 3) {
      const [x, y] = [left + (segments[at] ?? 0) * scale, top - (segments[at + up] ?? 0) * scale];
      if (isArea || at % 6 === 3) pen.lineTo(x, y);
      // A line that goes on from the last needs no caps, which are slow to draw.
      else if (segments[at] !== segments[at - 3] || segments[at + up] !== segments[at + up - 3])
        pen.moveTo(x, y);
    }
    pen.fillStyle = toCss(palette[colour], 0.04);
    if (isArea) pen.fill();
    this.outline(toCss(palette[colour], opacity), width);
  }

  private drawBody(
    { kind, position, radius, height, paint }: Body,
    attitude: Quat,
    palette: Palette,
  ): void {
    const { pen } = this;
    const centre = this.pixelOf(position);
    const size = Math.max(radius * this.scale, kind === "vehicle" ? 9 : 5);
    const colour = toCss(palette[paint ?? (kind === "pillar" ? "walker" : kind)]);
    if (kind !== "vehicle") {
      const half =
        kind === "ball" || this.up === 1 ? size : Math.max((height * this.scale) / 2, size);
      pen.beginPath();
      pen.roundRect(centre[0] - size, centre[1] - half, 2 * size, 2 * half, size);
      pen.fillStyle = colour;
      pen.fill();
      this.outline(toCss(palette.ink, 0.6), 1);
      return;
    }
    const at = (part: Vec3) =>
      this.pixelOf(add(position, rotate(attitude, scale(part, size / this.scale))));
    for (const [ahead, left] of [
      [1, 1],
      [1, -1],
      [-1, 1],
      [-1, -1],
    ] as const) {
      const [x, y] = at([0.55 * ahead, 0.55 * left, this.up === 1 ? 0 : 0.3]);
      const [east, , rise] = rotate(attitude, [0, 0, 1]);
      pen.beginPath();
      pen.ellipse(
        x,
        y,
        0.45 * size,
        (this.up === 1 ? 0.45 : 0.14) * size,
        this.up === 1 ? 0 : Math.atan2(east, rise),
        0,
        2 * Math.PI,
      );
      pen.fillStyle = colour;
      pen.fill();
    }
    this.disc(centre, 0.4 * size, toCss(palette.ink));
    this.disc(at([0.45, 0, 0]), 0.2 * size, toCss(palette.ink));
  }

  private drawRuler(palette: Palette): void {
    const { pen } = this;
    const [metres, right, y] = [2 * this.cell, 2 * this.centre[0] - 16, RULER_TOP];
    pen.fillStyle = toCss(palette.ink, 0.75);
    pen.fillRect(right - metres * this.scale, y, metres * this.scale, 2);
    pen.font = "12px Inter, system-ui, sans-serif";
    pen.textAlign = "right";
    pen.fillText(`${metres} m`, right, y - 6);
  }

  pixelOf(point: Vec3): Pixel {
    return [this.origin[0] + point[0] * this.scale, this.origin[1] - point[this.up] * this.scale];
  }

  scaleAt(): number {
    return this.scale;
  }

  pointAt([x, y]: Pixel, like: Vec3): Vec3 {
    return like
      .with(0, (x - this.origin[0]) / this.scale)
      .with(this.up, (this.origin[1] - y) / this.scale) as Vec3;
  }

  look([x, y]: Pixel): void {
    const { viewpoint, scale, up } = this;
    viewpoint.pan = add(viewpoint.pan, [-x / scale, 0, 0].with(up, y / scale) as Vec3);
  }

  zoom(factor: number): void {
    const [across, down] = this.viewpoint.span;
    const allowed = clamp(across * factor, 3, Math.max(400, across)) / across;
    this.viewpoint.span = [across * allowed, down * allowed];
  }
}
