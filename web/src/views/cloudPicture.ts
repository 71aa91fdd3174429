/** A slab of a point cloud as a picture, since drawing its points one by one on each frame is too slow. */

import type { Colour } from "./palette";

/** The picture's pixel in metres, unless that would make a side longer than `LONGEST` pixels. */
const FINEST = 0.05;
const LONGEST = 1024;
const MOST_KEPT = 12;

export interface Picture {
  image: OffscreenCanvas;
  /** Its edges along x and along the axis that is up, in metres. */
  left: number;
  top: number;
  width: number;
  height: number;
}

const kept = new WeakMap<Float64Array, Map<string, Picture | null>>();

/** Of the points within `reach` of `level` along the axis that is neither x nor `up`. */
export function cloudPicture(
  points: Float64Array,
  up: 1 | 2,
  level: number,
  reach: number,
  colour: Colour,
): Picture | null {
  const [pictures, key] = [
    kept.get(points) ?? new Map<string, Picture | null>(),
    [up, level, colour].join(),
  ];
  if (!pictures.has(key)) {
    if (pictures.size >= MOST_KEPT) pictures.clear();
    kept.set(points, pictures.set(key, paint(points, up, level, reach, colour)));
  }
  return pictures.get(key) ?? null;
}

function paint(
  points: Float64Array,
  up: 1 | 2,
  level: number,
  reach: number,
  colour: Colour,
): Picture | null {
  const each = (visit: (x: number, y: number) => void) => {
    for (let at = 0; at < points.length; at += 3)
      if (Math.abs((points[at + 3 - up] ?? 0) - level) <= reach)
        visit(points[at] ?? 0, points[at + up] ?? 0);
  };
  let [left, right, bottom, top] = [Infinity, -Infinity, Infinity, -Infinity];
  each((x, y) => {
    left = Math.min(left, x);
    right = Math.max(right, x);
    bottom = Math.min(bottom, y);
    top = Math.max(top, y);
  });
  if (left > right) return null;

  const pixel = Math.max(FINEST, (right - left) / LONGEST, (top - bottom) / LONGEST);
  const data = new ImageData(
    Math.floor((right - left) / pixel) + 2,
    Math.floor((top - bottom) / pixel) + 2,
  );
  const [pixels, { width, height }] = [new Uint32Array(data.data.buffer), data];
  const [shade = 0] = new Uint32Array(Uint8Array.from(colour, (channel) => 255 * channel).buffer);
  each((x, y) => {
    const at = Math.floor((top - y) / pixel) * width + Math.floor((x - left) / pixel);
    pixels[at] = pixels[at + 1] = pixels[at + width] = pixels[at + width + 1] = shade;
  });
  const image = new OffscreenCanvas(width, height);
  image.getContext("2d")?.putImageData(data, 0, 0);
  return {
    image,
    left: left - pixel / 2,
    top: top + pixel / 2,
    width: width * pixel,
    height: height * pixel,
  };
}
