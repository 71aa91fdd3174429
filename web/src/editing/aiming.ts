/** What a drag, or a key, means as a throw. */

import type { Moment } from "../flight/record";
import type { Vec3 } from "../flight/types";
import { add, clamp, distance } from "../flight/vectors";
import type { Throw } from "../state/playAlong";
import { ring } from "../views/lines";
import { stalk, stroke } from "../views/strokes";
import type { Pixel, View } from "../views/view";
import { apart } from "../views/view";
import { arcOf } from "./arcs";
import type { Preview } from "./pointerHandler";
import { ballOf } from "../state/playAlong";

/** A drag that ends this near the vehicle is aimed at it, in CSS pixels. */
const SNAP = 48;
/** A shorter drag is a click, or a change of mind, in CSS pixels. */
const LEAST_DRAG = 14;

/** From the side, a pixel can be under the ground. */
export const aloft = ([x, y, z]: Vec3): Vec3 => [x, y, Math.max(z, 0.3)];

/** As a person would: harder for a farther target. */
export function throwAt(from: Vec3, point: Vec3, target: Throw["target"]): Throw {
  return { from, target, speed: Math.round(clamp(3 + 0.9 * distance(from, point), 3, 14) * 2) / 2 };
}

/** The thrower stands where the drag began, and aims at where it is now. */
export function throwOfDrag(view: View, moment: Moment, from: Pixel, to: Pixel): Throw | null {
  if (apart(from, to) < LEAST_DRAG) return null;
  const vehicle = moment.bodies[0].position;
  const [hand, point] = [aloft(view.pointAt(from, vehicle)), aloft(view.pointAt(to, vehicle))];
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

/** The arc that the ball would fly, from the thrower's hand. */
export function previewOf(thrown: Throw, { world, bodies, snapshot }: Moment, wind: Vec3): Preview {
  const { from, target, speed } = thrown;
  const [vehicle, isAtVehicle] = [bodies[0].position, target === "vehicle"];
  const point = target === "vehicle" ? vehicle : target;
  const arc = arcOf(ballOf(thrown, world.ball, 0), wind, vehicle, snapshot.velocity);
  return {
    hint: `Let go to throw at ${isAtVehicle ? "the quadrotor" : "this spot"}, at ${speed} m/s.`,
    strokes: [
      stroke([arc, ring(from, 0.12), ring(point, isAtVehicle ? 0.55 : 0.25)], "ball", 1, 3),
      stroke([stalk(from), stalk(point)], "ball", 0.6, 1.5, true),
    ],
  };
}
