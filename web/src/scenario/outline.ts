/** A scenario's text as the editor sees it. The shapes are those of `sim/src/scenario/outline`. */

import { itemFields, readOutline } from "../../pkg/jink_wasm.js";
import type * as Rust from "../../pkg/rust";
import type { Source, Vec3 } from "../flight/types";
import { pointIn } from "../flight/vectors";
import type { Path } from "./edits";

export type Field = Rust.Field;
export type Opening = Rust.Opening;
export type Setting = Rust.NumberSetting;
export type Table = Rust.Table;

/** The page may unset a value in its own copy. */
export interface Item extends Omit<Rust.Item, "values"> {
  values: Partial<Rust.Item["values"]>;
}

/** The first item is always the vehicle's start. */
export interface Outline extends Omit<Rust.Outline, "items"> {
  items: [Item, ...Item[]];
}

/** Names a choice or a setting. */
export interface Address {
  table: string;
  key: string;
}

/** Throws what is wrong with the text. */
export function outlineOf({ text, files }: Source): Outline {
  return JSON.parse(readOutline(text, files as Map<string, Uint8Array>)) as Outline;
}

let fields: Record<Item["kind"], Field[]> | undefined;

export function fieldsOf({ kind, values }: Item): Field[] {
  fields ??= JSON.parse(itemFields()) as Record<Item["kind"], Field[]>;
  return fields[kind].filter(({ key }) => key in values);
}

export const pathOf = ({ table, index }: Item): Path => (index === null ? [table] : [table, index]);
/** A number in a table's name is its place in a list. */
export const pathOfTable = (name: string): Path =>
  name ? name.split(".").map((step) => (/^\d+$/.test(step) ? Number(step) : step)) : [];
export const idOf = (item: Item): string => pathOf(item).join(" ");
export const numberOf = ({ values }: Item, key: string): number => Number(values[key] ?? 0);
/** A point on the ground has a height of zero. */
export const pointOf = ({ values }: Item, key: string): Vec3 =>
  pointIn((values[key] ?? []) as number[]);
export const pointsOf = ({ values }: Item, key: string): Vec3[] =>
  ((values[key] ?? []) as number[][]).map((point) => pointIn(point));
export const openingsOf = ({ values }: Item, key: string): Opening[] =>
  (values[key] ?? []) as Opening[];
export const countOf = ({ items }: Outline, list: string): number =>
  items.filter(({ table }) => table === list).length;

/** Balls and walkers are numbered as they are in traces and verdicts. */
export function titleOf({ kind, index }: Item): string {
  if (kind === "redirect") return `Goal move ${index ?? 0}`;
  return `${inWords(kind)} ${index ?? ""}`.trim();
}

export function inWords(key: string): string {
  return key.charAt(0).toUpperCase() + key.slice(1).replaceAll("_", " ");
}

export function tableOf({ tables }: Outline, name: string): Table | undefined {
  return tables.find((table) => table.name === name);
}

export function valueAt(outline: Outline, { table, key }: Address): number | string | undefined {
  const { choices = [], numbers = [] } = tableOf(outline, table) ?? {};
  return [...choices, ...numbers].find((entry) => entry.key === key)?.value;
}
