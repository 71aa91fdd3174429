/** What stands still, in the 2D view. It is drawn as a floor plan is: cut at the vehicle's plane, with the rest faint. */

import type { Mesh, Solid, Vec3, World } from "../flight/types";
import { pointIn } from "../flight/vectors";
import type { Picture } from "./cloudPicture";
import { cloudPicture } from "./cloudPicture";
import { rectangle } from "./lines";
import { sectionOf, silhouetteOf } from "./meshPicture";
import type { Colour } from "./palette";
import { toCss } from "./palette";
import { extentOf } from "./solids";
import type { Pixel } from "./view";

/** Of a cloud, only the points about this near the vehicle's own plane are shown, in metres. */
const CLOUD_BAND = 0.75;
/** The opacity of a roof, and of what is before or behind the plane in a view from the side. */
const FAINT = 0.12;

/** The canvas, and how the world maps onto it. */
export interface Sheet {
  pen: CanvasRenderingContext2D;
  centre: Pixel;
  /** The CSS pixels in a metre. */
  scale: number;
  up: 1 | 2;
  pixelOf: (point: Vec3) => Pixel;
}

/** `level` is where the vehicle is along the axis that the view looks down. */
export function drawObstacles(sheet: Sheet, world: World, level: number, colour: Colour): void {
  for (const solid of world.solids) drawSolid(sheet, solid, level, colour);
  if (world.mesh.corners.length > 0) drawMesh(sheet, world.mesh, level, colour);
  const cloud = cloudPicture(world.points, sheet.up, Math.round(2 * level) / 2, CLOUD_BAND, colour);
  if (cloud) drawPicture(sheet, cloud);
}

function opacityOf([centre, size]: [Vec3, Vec3], up: 1 | 2, level: number): number {
  const offset = (centre[3 - up] ?? 0) - level;
  const gap = Math.abs(offset) - (size[3 - up] ?? 0) / 2;
  if (gap <= 0) return 1;
  // From the side, a trunk that the vehicle passes is solid, but a long wall would hide the room.
  if (up === 2) return gap < 0.8 && size[0] < 2 ? 1 : FAINT;
  return offset > 0 ? FAINT : gap < 0.3 && Math.min(size[0], size[1]) < 2 ? 1 : 0.3;
}

function drawSolid(sheet: Sheet, solid: Solid, level: number, colour: Colour): void {
  const { pen, scale, up, pixelOf } = sheet;
  const [centre, size] = extentOf(solid);
  const [[x, y], width, height] = [pixelOf(centre), size[0] * scale, size[up] * scale];
  if (
    Math.abs(x - sheet.centre[0]) > sheet.centre[0] + width ||
    Math.abs(y - sheet.centre[1]) > sheet.centre[1] + height
  )
    return;
  pen.fillStyle = toCss(colour, opacityOf([centre, size], up, level));
  if (up === 2 || (solid.shape === "box" && solid.heading === 0)) {
    pen.fillRect(x - width / 2, y - height / 2, width, height);
    return;
  }
  pen.beginPath();
  if (solid.shape === "cylinder") pen.arc(x, y, width / 2, 0, 2 * Math.PI);
  else
    for (const corner of rectangle(centre, solid.size[0], solid.size[1], solid.heading))
      pen.lineTo(...pixelOf(corner));
  pen.fill();
}

function drawMesh(sheet: Sheet, mesh: Mesh, level: number, colour: Colour): void {
  const { pen, scale, up, pixelOf } = sheet;
  pen.save();
  pen.globalAlpha = 1.5 * FAINT;
  drawPicture(sheet, silhouetteOf(mesh, up, colour));
  pen.globalAlpha = 1;
  pen.transform(scale, 0, 0, -scale, ...pixelOf(pointIn(mesh.vertices)));
  // Round caps on thousands of segments are slow to draw.
  pen.lineCap = "square";
  pen.lineWidth = Math.max(0.1, 2 / scale);
  pen.strokeStyle = toCss(colour);
  pen.stroke(sectionOf(mesh, up, Math.round(10 * level) / 10));
  pen.restore();
}

function drawPicture({ pen, scale, pixelOf }: Sheet, picture: Picture): void {
  const { image, left, top, width, height } = picture;
  pen.drawImage(image, ...pixelOf([left, top, top]), width * scale, height * scale);
}
