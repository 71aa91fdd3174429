import type { Moment } from "../flight/record";
import type { Body, Quat, Vec3, World } from "../flight/types";
import { add, clamp } from "../flight/vectors";
import { pointIn, segmentsOf } from "./lines";
import type { Palette } from "./palette";
import { toCss } from "./palette";
import type { Stroke } from "./strokes";
import type { Pixel, View } from "./view";
import { fitCanvas } from "./view";

/** Of a cloud, only the points this near the vehicle's height are shown, in metres. */
const CLOUD_BAND = 0.6;

/** The 2D view: a map from above, with north up. Volumes are cut at the vehicle's height. */
export class TopView implements View {
  private readonly pen: CanvasRenderingContext2D;
  private focus: Vec3 = [0, 0, 0];
  private pan: Vec3 = [0, 0, 0];
  /** Across the shorter side, in metres. */
  private span = 13;
  /** CSS pixels in a metre, and the middle of the canvas, as last drawn. */
  private scale = 1;
  private centre: Pixel = [0, 0];

  constructor(private readonly canvas: HTMLCanvasElement) {
    const pen = canvas.getContext("2d", { alpha: false });
    if (!pen) throw new Error("this browser cannot draw on a canvas");
    this.pen = pen;
  }

  draw(moment: Moment, strokes: Stroke[], palette: Palette): void {
    const { pen, canvas } = this;
    const ratio = fitCanvas(canvas);
    this.focus = moment.focus;
    this.centre = [canvas.clientWidth / 2, canvas.clientHeight / 2];
    this.scale = (2 * Math.min(...this.centre)) / this.span;
    pen.setTransform(ratio, 0, 0, ratio, 0, 0);
    pen.lineCap = pen.lineJoin = "round";

    const height = moment.bodies[0].position[2];
    this.drawGround(palette);
    this.drawObstacles(moment.world, height, palette);
    for (const stroke of strokes) if (!stroke.isDepthCue) this.drawStroke(stroke, palette);
    for (const body of moment.bodies.toReversed()) this.drawBody(body, moment.attitude, palette);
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
    return this.scale > 12 ? 1 : 5;
  }

  private drawGround(palette: Palette): void {
    const { pen } = this;
    const [width, height] = [2 * this.centre[0], 2 * this.centre[1]];
    pen.fillStyle = toCss(palette.ground);
    pen.fillRect(0, 0, width, height);
    const [[x, y], step] = [this.pixelOf([0, 0, 0]), Math.max(this.cell * this.scale, 4)];
    pen.fillStyle = toCss(palette.grid, 0.5);
    for (let at = x % step; at < width; at += step) pen.fillRect(at, 0, 1, height);
    for (let at = y % step; at < height; at += step) pen.fillRect(0, at, width, 1);
  }

  private drawObstacles({ solids, points }: World, height: number, palette: Palette): void {
    const { pen, scale } = this;
    for (const solid of solids) {
      const [x, y] = this.pixelOf(solid.position);
      const [base, rise] =
        solid.shape === "box"
          ? [solid.position[2] - solid.size[2] / 2, solid.size[2]]
          : [solid.position[2], solid.height];
      // What the vehicle would pass over or under is faint.
      pen.fillStyle = toCss(
        palette.obstacle,
        base < height + 0.3 && base + rise > height - 0.3 ? 1 : 0.3,
      );
      if (solid.shape === "cylinder") this.disc([x, y], solid.radius * scale, pen.fillStyle);
      else
        pen.fillRect(
          x - (solid.size[0] * scale) / 2,
          y - (solid.size[1] * scale) / 2,
          solid.size[0] * scale,
          solid.size[1] * scale,
        );
    }
    pen.fillStyle = toCss(palette.obstacle);
    for (let at = 0; at < points.length; at += 3) {
      if (Math.abs((points[at + 2] ?? 0) - height) > CLOUD_BAND) continue;
      const [x, y] = this.pixelOf(pointIn(points, at));
      pen.fillRect(x - 1, y - 1, 2, 2);
    }
  }

  private drawStroke({ segments, colour, opacity, width, isArea }: Stroke, palette: Palette): void {
    const { pen } = this;
    pen.beginPath();
    for (const [from, to] of segmentsOf(segments)) {
      if (isArea) pen.lineTo(...this.pixelOf(from));
      else pen.moveTo(...this.pixelOf(from));
      pen.lineTo(...this.pixelOf(to));
    }
    pen.fillStyle = toCss(palette[colour], 0.04);
    if (isArea) pen.fill();
    this.outline(toCss(palette[colour], opacity), width);
  }

  private drawBody({ kind, position, radius }: Body, [x, y, z, w]: Quat, palette: Palette): void {
    const centre = this.pixelOf(position);
    const size = Math.max(radius * this.scale, kind === "vehicle" ? 9 : 5);
    if (kind !== "vehicle") {
      this.disc(centre, size, toCss(kind === "ball" ? palette.ball : palette.walker));
      this.outline(toCss(palette.ink, 0.6), 1);
      return;
    }
    const heading = Math.atan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z));
    const out = (turn: number, reach: number): Pixel => [
      centre[0] + reach * size * Math.cos(heading + turn),
      centre[1] - reach * size * Math.sin(heading + turn),
    ];
    for (const arm of [0.25, 0.75, 1.25, 1.75])
      this.disc(out(arm * Math.PI, 0.78), 0.45 * size, toCss(palette.vehicle));
    this.disc(centre, 0.4 * size, toCss(palette.ink));
    this.disc(out(0, 0.45), 0.2 * size, toCss(palette.ink));
  }

  private drawRuler(palette: Palette): void {
    const { pen } = this;
    const [metres, right, y] = [2 * this.cell, 2 * this.centre[0] - 16, 2 * this.centre[1] - 16];
    pen.fillStyle = toCss(palette.ink, 0.75);
    pen.fillRect(right - metres * this.scale, y, metres * this.scale, 2);
    pen.font = `12px ${getComputedStyle(this.canvas).fontFamily}`;
    pen.textAlign = "right";
    pen.fillText(`${metres} m`, right, y - 6);
  }

  pixelOf([east, north]: Vec3): Pixel {
    const { centre, focus, pan, scale } = this;
    return [
      centre[0] + (east - focus[0] - pan[0]) * scale,
      centre[1] - (north - focus[1] - pan[1]) * scale,
    ];
  }

  pointAt([x, y]: Pixel, height: number): Vec3 {
    const [left, top] = this.pixelOf([0, 0, 0]);
    return [(x - left) / this.scale, (top - y) / this.scale, height];
  }

  look([x, y]: Pixel): void {
    this.pan = add(this.pan, [-x / this.scale, y / this.scale, 0]);
  }

  zoom(factor: number): void {
    this.span = clamp(this.span * factor, 3, 120);
  }
}
