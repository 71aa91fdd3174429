/** Changing one choice or setting, with whatever else must change for the scenario to stay whole. */

import { methods } from "../../pkg/jink_wasm.js";
import type { Method } from "../flight/types";
import type { Change } from "./edits";
import { append, set } from "./edits";
import type { Address, Outline } from "./outline";
import { countOf, numberOf, pathOfTable, pointOf, tableOf, valueAt } from "./outline";

export const METHOD: Address = { table: "pilot", key: "method" };
export const SENSING: Address = { table: "pilot", key: "sensing" };
export const TASK: Address = { table: "task", key: "kind" };
export const CRUISE: Address = { table: "pilot", key: "cruise_speed" };

let known: Method[] | undefined;

export function methodNamed(name: unknown): Method | undefined {
  known ??= methods() as Method[];
  return known.find((method) => method.name === name);
}

/** The names of those that can fly its task. */
export function fittingMethods(outline: Outline): string[] {
  return (
    tableOf(outline, METHOD.table)?.choices.find(({ key }) => key === METHOD.key)?.options ?? []
  );
}

export function choose(
  outline: Outline,
  { table, key }: Address,
  value: number | string,
): Change[] {
  const path = pathOfTable(table);
  if (table === TASK.table && key === TASK.key) return changeTask(outline, String(value));
  // A number that is written out would override the preset's.
  const overridden = key === "preset" ? (tableOf(outline, table)?.numbers ?? []) : [];
  return [
    ...set(path, { [key]: value }),
    ...overridden.map((setting) => ({ remove: [...path, setting.key] })),
  ];
}

function changeTask(outline: Outline, kind: string): Change[] {
  const changes = set(
    ["task"],
    kind === "goto" ? { kind } : { kind, goal: undefined, goals: undefined },
  );
  if (!methodNamed(valueAt(outline, METHOD))?.tasks.includes(kind))
    changes.push({ remove: ["pilot", "method"] });
  if (kind === "catch" || kind === "follow") changes.push({ remove: ["redirect"] });
  if (kind !== "follow") return changes;

  const [x, y] = pointOf(outline.items[0], "position");
  if (countOf(outline, "walker") === 0)
    changes.push(
      append(["walker"], {
        path: [
          [x + 4, y],
          [x + 25, y],
        ],
      }),
    );
  const runner = outline.items.find((item) => item.kind === "walker");
  const brisk = Math.ceil((runner ? numberOf(runner, "speed") : 0) + 3);
  return Number(valueAt(outline, CRUISE)) < brisk
    ? [...changes, ...choose(outline, CRUISE, brisk)]
    : changes;
}
