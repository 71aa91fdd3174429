/** Changes to a scenario's text. `wasm/src/edit.rs` makes them. */

import { editText } from "../../pkg/jink_wasm.js";
import type { Source } from "../flight/types";
import { filesNamedBy } from "./meshFiles";
import type { Opening } from "./outline";

export type Value = string | number | boolean | number[] | number[][] | Partial<Opening>[];
export type Entries = Partial<Record<string, Value>>;
/** Keys of tables and places in lists, from the top of the file. */
export type Path = (string | number)[];
export type Change =
  | { set: [Path, string] }
  | { remove: Path }
  | { append: [Path, string] }
  | { copy: [Path, number] };

/** Text in JSON's quotes is also text in TOML's. */
function toToml(value: Value | Partial<Opening>): string {
  if (Array.isArray(value)) return `[${value.map(toToml).join(", ")}]`;
  if (typeof value === "object") return inlineTable(value);
  return JSON.stringify(
    typeof value === "number" && !Number.isInteger(value) ? Number(value.toPrecision(12)) : value,
  );
}

export function inlineTable(entries: Entries): string {
  const pairs = Object.entries(entries).flatMap(([key, value]) =>
    value === undefined ? [] : `${key} = ${toToml(value)}`,
  );
  return `{ ${pairs.join(", ")} }`;
}

/** Sets keys of the table at `path`, and removes those that are undefined. */
export function set(path: Path, entries: Entries): Change[] {
  return Object.entries(entries).map(([key, value]) =>
    value === undefined ? { remove: [...path, key] } : { set: [[...path, key], toToml(value)] },
  );
}

export function append(path: Path, entries: Entries): Change {
  return { append: [path, inlineTable(entries)] };
}

export function changed(source: Source, changes: Change[]): Source {
  return { ...source, text: editText(source.text, JSON.stringify(changes)) };
}

/** Without the files that neither its text nor its glTF files name. */
export function trimmed(source: Source): Source {
  const isNamed = (name: string) =>
    source.text.includes(name) || source.text.includes(JSON.stringify(name).slice(1, -1));
  const named = [...source.files].filter(([name]) => name !== source.fileName && isNamed(name));
  const buffers = new Set(named.flatMap(([name, bytes]) => filesNamedBy(name, bytes)));
  return {
    ...source,
    files: new Map([...named, ...[...source.files].filter(([name]) => buffers.has(name))]),
  };
}

/** The pointer places things to the centimetre. */
export const rounded = (value: number): number => Math.round(100 * value) / 100;

/** An error less its line and column, which mean nothing in text that the user never saw. */
export const unplaced = (error: string): string => error.replace(/^line \d+, column \d+: /, "");
