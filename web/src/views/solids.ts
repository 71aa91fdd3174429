/** The measures of cylinders and boxes. */

import type { Solid, Vec3 } from "../flight/types";
import { add, yawed } from "../flight/vectors";

/** A slab that is this far above the ground is taken for a roof, in metres. */
const HEADROOM = 2;

/** Whether it is a slab that is high enough to stand under. */
export function isRoof(solid: Solid): boolean {
  const [centre, [width, depth, height]] = extentOf(solid);
  return 2 * height < Math.min(width, depth) && centre[2] - height / 2 > HEADROOM;
}

/** The centre and the sides of the box round it. */
export function extentOf(solid: Solid): [Vec3, Vec3] {
  if (solid.shape === "box") {
    const [[width, depth, height], [east, north]] = [
      solid.size,
      yawed([1, 0, 0], solid.heading).map(Math.abs) as Vec3,
    ];
    return [solid.position, [width * east + depth * north, width * north + depth * east, height]];
  }
  return [
    add(solid.position, [0, 0, solid.height / 2]),
    [2 * solid.radius, 2 * solid.radius, solid.height],
  ];
}
