/** Changes to a scenario. Each gives a new source and leaves the old one as it was. */

import { addTable, setKeys } from "../../pkg/jink_wasm.js";
import type { Source, Vec3 } from "../flight/types";

export type Entries = Record<string, string | number | Vec3>;

/** Text in JSON's quotes is also text in TOML's. Millimetres and milliseconds are fine enough. */
function toToml(entries: Entries): string {
  const number = (value: number) => String(Number(value.toFixed(3)));
  const write = (value: Entries[string]) => {
    if (typeof value === "string") return JSON.stringify(value);
    return typeof value === "number" ? number(value) : `[${value.map(number).join(", ")}]`;
  };
  return Object.entries(entries)
    .map(([key, value]) => `${key} = ${write(value)}\n`)
    .join("");
}

/** `table` is empty for the top of the file. */
export function withKeys(source: Source, table: string, entries: Entries): Source {
  return { ...source, text: setKeys(source.text, table, toToml(entries)) };
}

export function withItem(source: Source, list: string, entries: Entries): Source {
  return { ...source, text: addTable(source.text, list, toToml(entries)) };
}

export function withFiles(source: Source, files: Iterable<[string, Uint8Array]>): Source {
  return { ...source, files: new Map([...source.files, ...files]) };
}
