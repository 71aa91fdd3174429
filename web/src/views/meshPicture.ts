/** A mesh as the 2D view shows it: its section at the vehicle's plane, and its silhouette. Both are kept. */

import type { Mesh } from "../flight/types";
import type { Picture } from "./cloudPicture";
import type { Colour } from "./palette";

/** The silhouette's pixel in metres, unless that would make a side longer than `LONGEST` pixels. */
const FINEST = 0.04;
const LONGEST = 1024;
const MOST_KEPT = 24;

const sections = new WeakMap<Mesh, Map<string, Path2D>>();
const silhouettes = new WeakMap<Mesh, Map<string, Picture>>();

function kept<Made>(
  store: WeakMap<Mesh, Map<string, Made>>,
  mesh: Mesh,
  key: string,
  make: () => Made,
): Made {
  const own = store.get(mesh) ?? new Map<string, Made>();
  const made = own.get(key) ?? make();
  if (own.size >= MOST_KEPT) own.clear();
  store.set(mesh, own.set(key, made));
  return made;
}

/**
 * Where it crosses `level` along the axis that is neither x nor `up`. A path has only single precision, so it is in
 * metres from the mesh's first vertex.
 */
export function sectionOf(mesh: Mesh, up: 1 | 2, level: number): Path2D {
  return kept(sections, mesh, [up, level].join(), () => {
    const [{ vertices, corners }, path] = [mesh, new Path2D()];
    const part = (corner: number, axis: number) => vertices[3 * (corners[corner] ?? 0) + axis] ?? 0;
    for (let first = 0; first < corners.length; first += 3) {
      let hasBegun = false;
      for (let edge = 0; edge < 3; edge++) {
        const from = first + edge;
        const to = first + ((edge + 1) % 3);
        const start = part(from, 3 - up) - level;
        const end = part(to, 3 - up) - level;
        if (start < 0 === end < 0) continue;
        const share = start / (start - end);
        const crossing = (axis: number) =>
          part(from, axis) + share * (part(to, axis) - part(from, axis)) - (vertices[axis] ?? 0);
        if (hasBegun) path.lineTo(crossing(0), crossing(up));
        else path.moveTo(crossing(0), crossing(up));
        hasBegun = true;
      }
    }
    return path;
  });
}

/** It is filled row by row here, since a canvas takes seconds over a large mesh. */
export function silhouetteOf(mesh: Mesh, up: 1 | 2, colour: Colour): Picture {
  return kept(silhouettes, mesh, [up, colour].join(), () => {
    const { vertices, corners } = mesh;
    let [left, right, bottom, top] = [Infinity, -Infinity, Infinity, -Infinity];
    for (let at = 0; at < vertices.length; at += 3) {
      left = Math.min(left, vertices[at] ?? 0);
      right = Math.max(right, vertices[at] ?? 0);
      bottom = Math.min(bottom, vertices[at + up] ?? 0);
      top = Math.max(top, vertices[at + up] ?? 0);
    }
    const pixel = Math.max(FINEST, (right - left) / LONGEST, (top - bottom) / LONGEST);
    const width = Math.floor((right - left) / pixel) + 1;
    const height = Math.floor((top - bottom) / pixel) + 1;
    const data = new ImageData(width, height);
    const pixels = new Uint32Array(data.data.buffer);
    const [shade = 0] = new Uint32Array(Uint8Array.from(colour, (channel) => 255 * channel).buffer);

    const x = (corner: number) => ((vertices[3 * (corners[corner] ?? 0)] ?? 0) - left) / pixel;
    const y = (corner: number) => (top - (vertices[3 * (corners[corner] ?? 0) + up] ?? 0)) / pixel;
    for (let first = 0; first < corners.length; first += 3) {
      const highest = Math.min(y(first), y(first + 1), y(first + 2));
      const lowest = Math.max(y(first), y(first + 1), y(first + 2));
      for (let row = Math.floor(highest); row <= lowest; row++) {
        const middle = Math.min(Math.max(row + 0.5, highest), lowest);
        let least = Infinity;
        let most = -Infinity;
        for (let edge = 0; edge < 3; edge++) {
          const from = first + edge;
          const to = first + ((edge + 1) % 3);
          const share =
            y(from) === y(to) && y(to) === middle ? 0 : (middle - y(from)) / (y(to) - y(from));
          if (share < 0 || share > 1) continue;
          least = Math.min(least, x(from) + share * (x(to) - x(from)));
          most = Math.max(most, x(from) + share * (x(to) - x(from)));
        }
        pixels.fill(shade, row * width + Math.floor(least), row * width + Math.floor(most) + 1);
      }
    }
    const image = new OffscreenCanvas(width, height);
    image.getContext("2d")?.putImageData(data, 0, 0);
    return { image, left, top, width: width * pixel, height: height * pixel };
  });
}
