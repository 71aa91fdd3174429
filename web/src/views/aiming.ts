/** What a drag, or a key, means as a throw. */

import type { Moment } from "../flight/record";
import type { Vec3 } from "../flight/types";
import { add, clamp, distance } from "../flight/vectors";
import type { Throw } from "../state/playground";
import type { Pixel, View } from "./view";

/** A drag that ends this near the vehicle is aimed at it, in CSS pixels. */
const SNAP = 48;
/** A shorter drag is a click, or a change of mind, in CSS pixels. */
const LEAST_DRAG = 14;

const apart = (a: Pixel, b: Pixel) => Math.hypot(a[0] - b[0], a[1] - b[1]);

/** As a person would: harder for a farther target. */
function throwAt(from: Vec3, point: Vec3, target: Throw["target"]): Throw {
  return { from, target, speed: Math.round(clamp(3 + 0.9 * distance(from, point), 3, 14) * 2) / 2 };
}

/** The thrower stands where the drag began, and aims at where it is now. */
export function throwOfDrag(view: View, moment: Moment, from: Pixel, to: Pixel): Throw | null {
  if (apart(from, to) < LEAST_DRAG) return null;
  const vehicle = moment.bodies[0].position;
  const [hand, point] = [view.pointAt(from, vehicle[2]), view.pointAt(to, vehicle[2])];
  return apart(to, view.pixelOf(vehicle)) < SNAP
    ? throwAt(hand, vehicle, "vehicle")
    : throwAt(hand, point, point);
}

/** From five metres off, on a bearing that changes with the time. A catcher gets a lob that passes beside it. */
export function throwFromAhead(moment: Moment): Throw {
  const [vehicle, swing] = [moment.bodies[0].position, Math.sin(7 * moment.time)];
  if (moment.world.task === "catch") {
    const [from, target] = [
      add(vehicle, [4.5, swing, -0.3]),
      add(vehicle, [0, Math.cos(5 * moment.time), 0.2]),
    ];
    return { from, target, speed: 4.5 };
  }
  const bearing = 1.2 * swing;
  return throwAt(
    add(vehicle, [5 * Math.cos(bearing), 5 * Math.sin(bearing), -0.2]),
    vehicle,
    "vehicle",
  );
}
