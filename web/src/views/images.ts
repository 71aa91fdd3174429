/** Paints a camera's two images, with what the pilot found in them. */

import type { GridCell, Images, Sight } from "../flight/types";
import type { Palette } from "./palette";
import { toCss } from "./palette";

export type ImageKind = "colour" | "depth";

/** Depths from zero to this span the shades, in metres. */
export const DEEPEST = 10;
const NEAR = [240, 238, 220] as const;
const FAR = [30, 48, 100] as const;
/** A far ball is three pixels wide, so its box is at least this, in CSS pixels. */
const LEAST_BOX = 11;
const STATIC = "#7fd0ff";

export function paintImage(
  canvas: HTMLCanvasElement,
  kind: ImageKind,
  images: Images,
  sight: Sight,
  palette: Palette,
): void {
  const context = canvas.getContext("2d");
  if (!context) return;
  const scale = Math.max(canvas.clientWidth, 1) / images.width;
  canvas.width = images.width * scale * devicePixelRatio;
  canvas.height = images.height * scale * devicePixelRatio;
  const source = new OffscreenCanvas(images.width, images.height);
  source.getContext("2d")?.putImageData(pixelsOf(kind, images), 0, 0);
  context.drawImage(source, 0, 0, canvas.width, canvas.height);

  context.scale(devicePixelRatio, devicePixelRatio);
  context.font = "600 11px system-ui, sans-serif";
  /** Takes a window in one of the two images to this one. They share their middle. */
  const from = (other: ImageKind, window: number[]) => {
    const zoom = other === kind ? 1 : images.colour_zoom ** (kind === "colour" ? 1 : -1);
    const middle = (at: number) => (at % 2 === 0 ? images.width : images.height) / 2;
    return window.map((side, at) => middle(at) + (side - middle(at)) * zoom);
  };
  const mark = (window: readonly number[], colour: string, label: string, least: number) => {
    const [left = 0, top = 0, right = 0, bottom = 0] = window.map((side) => side * scale);
    const width = Math.max(right - left + 4, least);
    const height = Math.max(bottom - top + 4, least);
    const [x, y] = [(left + right - width) / 2, (top + bottom - height) / 2];
    const [textX, textY] = [Math.max(x, 2), Math.max(y - 4, 12)];
    // The dark edge keeps it readable on any background.
    Object.assign(context, { strokeStyle: "rgb(0 0 0 / 0.65)", lineWidth: 3 });
    context.strokeRect(x, y, width, height);
    context.strokeText(label, textX, textY);
    Object.assign(context, { strokeStyle: colour, fillStyle: "#fff", lineWidth: 1.5 });
    context.strokeRect(x, y, width, height);
    context.fillText(label, textX, textY);
  };
  const moving = toCss(palette.track);
  for (const cell of sight.grid ?? []) paintCell(context, kind, cell, scale, moving);
  // Litter gives many weak boxes, so each is as strong as its score, and only a track has a label.
  for (const { x, y, width, height, score } of sight.boxes) {
    context.globalAlpha = score;
    mark(from("colour", [x, y, x + width, y + height]), "#fff", "", LEAST_BOX);
  }
  context.globalAlpha = 1;
  for (const { window, is_moving, track } of sight.clusters) {
    if (is_moving) mark(from("depth", window), moving, `track ${track}`, LEAST_BOX);
    else if (kind === "depth") mark(window, STATIC, "", LEAST_BOX);
  }
  for (const { id, is_ball, pixel } of sight.moving) {
    if (is_ball && pixel)
      mark(from("depth", [...pixel, ...pixel]), moving, `track ${id}`, 2 * LEAST_BOX);
  }
}

/** On the colour image a cell is as orange as its objectness. On the depth image it shows its cost. */
function paintCell(
  context: CanvasRenderingContext2D,
  kind: ImageKind,
  { corners, cost, objectness, is_flown }: GridCell,
  scale: number,
  tint: string,
): void {
  const outline = new Path2D();
  for (const [x, y] of corners) outline.lineTo(x * scale, y * scale);
  outline.closePath();
  context.save();
  const isFlown = is_flown && kind === "depth";
  Object.assign(context, { strokeStyle: "#fff", lineWidth: isFlown ? 2.5 : 1 });
  context.globalAlpha = isFlown ? 1 : 0.4;
  context.stroke(outline);
  const sure = kind === "colour" ? (objectness ?? 0) : 0;
  Object.assign(context, { fillStyle: tint, globalAlpha: 0.45 * sure });
  context.fill(outline);

  const label = kind === "depth" ? cost?.toFixed(1) : sure >= 0.05 && `${(100 * sure).toFixed(0)}%`;
  const middle = (axis: 0 | 1) => corners.reduce((sum, at) => sum + (at[axis] * scale) / 4, 0);
  Object.assign(context, { strokeStyle: "rgb(0 0 0 / 0.65)", fillStyle: "#fff", lineWidth: 3 });
  Object.assign(context, { globalAlpha: 1, textAlign: "center", textBaseline: "middle" });
  if (label) {
    context.strokeText(label, middle(0), middle(1));
    context.fillText(label, middle(0), middle(1));
  }
  context.restore();
}

function pixelsOf(kind: ImageKind, images: Images): ImageData {
  const image = new ImageData(images.width, images.height);
  const { colour, depth, depth_scale } = images;
  const out = image.data.fill(255);
  for (let at = 0; at < depth.length; at++) {
    const metres = (depth[at] ?? 0) * depth_scale;
    const nearness = Math.max(1 - metres / DEEPEST, 0);
    for (let channel = 0; channel < 3; channel++) {
      const [near, far] = [NEAR[channel] ?? 0, FAR[channel] ?? 0];
      if (kind === "colour") out[4 * at + channel] = colour[3 * at + channel] ?? 0;
      else out[4 * at + channel] = metres > 0 ? far + (near - far) * nearness : 0;
    }
  }
  return image;
}
