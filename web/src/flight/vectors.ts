import type { Quat, Vec3 } from "./types";

export const add = (a: Vec3, b: Vec3): Vec3 => [a[0] + b[0], a[1] + b[1], a[2] + b[2]];
export const subtract = (a: Vec3, b: Vec3): Vec3 => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
export const scale = (a: Vec3, by: number): Vec3 => [a[0] * by, a[1] * by, a[2] * by];
export const dot = (a: Vec3, b: Vec3): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const cross = ([x, y, z]: Vec3, [a, b, c]: Vec3): Vec3 => [
  y * c - z * b,
  z * a - x * c,
  x * b - y * a,
];
export const unit = (a: Vec3): Vec3 => scale(a, 1 / Math.hypot(...a));
export const distance = (a: Vec3, b: Vec3): number => Math.hypot(...subtract(a, b));
export const mix = (a: Vec3, b: Vec3, share: number): Vec3 => add(a, scale(subtract(b, a), share));
export const clamp = (value: number, low: number, high: number): number =>
  Math.min(Math.max(value, low), high);

/** Turns a vector by a unit quaternion. */
export function rotate([x, y, z, w]: Quat, vector: Vec3): Vec3 {
  const across = (other: Vec3) => cross([x, y, z], other);
  const twice = scale(across(vector), 2);
  return add(add(vector, scale(twice, w)), across(twice));
}

/** How far an attitude is from level, and its nose's bearing clockwise from north, in degrees. */
export function anglesOf(attitude: Quat): { tilt: number; heading: number } {
  const [[east, north], up] = [rotate(attitude, [1, 0, 0]), rotate(attitude, [0, 0, 1])];
  const degrees = 180 / Math.PI;
  return {
    tilt: Math.acos(clamp(up[2], -1, 1)) * degrees,
    heading: (Math.atan2(east, north) * degrees + 360) % 360,
  };
}

export function pointIn(values: ArrayLike<number>, at = 0): Vec3 {
  return [values[at] ?? 0, values[at + 1] ?? 0, values[at + 2] ?? 0];
}

/** From x, y and z in turn. */
export function pointsIn(values: Float64Array): Vec3[] {
  return Array.from({ length: values.length / 3 }, (_, at) => pointIn(values, 3 * at));
}

/** The one for which `measure` is least. */
export function least<Thing>(
  things: Iterable<Thing>,
  measure: (thing: Thing) => number,
): Thing | undefined {
  let [best, lowest]: [Thing | undefined, number] = [undefined, Infinity];
  for (const thing of things) {
    const value = measure(thing);
    if (value < lowest) [best, lowest] = [thing, value];
  }
  return best;
}

/** Turns a vector about z, anticlockwise. */
export function yawed([x, y, z]: Vec3, degrees: number): Vec3 {
  const [sine, cosine] = [Math.sin((degrees * Math.PI) / 180), Math.cos((degrees * Math.PI) / 180)];
  return [cosine * x - sine * y, sine * x + cosine * y, z];
}

/** Of the way from one point to another, in whole degrees from east. Near a multiple of 45 it snaps to that. */
export function bearingOf(from: Vec3, to: Vec3): number {
  const degrees = (Math.atan2(to[1] - from[1], to[0] - from[0]) * 180) / Math.PI;
  const square = 45 * Math.round(degrees / 45);
  return (Math.abs(degrees - square) < 4 ? square : Math.round(degrees)) + 0;
}
