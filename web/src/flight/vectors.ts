import type { Quat, Vec3 } from "./types";

export const add = (a: Vec3, b: Vec3): Vec3 => [a[0] + b[0], a[1] + b[1], a[2] + b[2]];
export const subtract = (a: Vec3, b: Vec3): Vec3 => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
export const scale = (a: Vec3, by: number): Vec3 => [a[0] * by, a[1] * by, a[2] * by];
export const dot = (a: Vec3, b: Vec3): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const distance = (a: Vec3, b: Vec3): number => Math.hypot(...subtract(a, b));
export const mix = (a: Vec3, b: Vec3, share: number): Vec3 => add(a, scale(subtract(b, a), share));
export const clamp = (value: number, low: number, high: number): number =>
  Math.min(Math.max(value, low), high);

/** Turns a vector by a unit quaternion. */
export function rotate([x, y, z, w]: Quat, vector: Vec3): Vec3 {
  const across = ([a, b, c]: Vec3): Vec3 => [y * c - z * b, z * a - x * c, x * b - y * a];
  const twice = scale(across(vector), 2);
  return add(add(vector, scale(twice, w)), across(twice));
}
