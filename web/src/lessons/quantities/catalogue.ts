/** Every quantity that a lesson can name. Lesson files store these names, so none may change. */

import type { Address, Outline } from "../../scenario/outline";
import { inWords, tableOf, valueAt } from "../../scenario/outline";
import type { Quantity } from "../quantity";
import { quoted } from "../toml";
import { OF_FLIGHT } from "./flight";
import { OF_METHODS } from "./methods";
import { OF_TRACK } from "./track";
import { OF_VEHICLE } from "./vehicle";

export const CATALOGUE: ReadonlyMap<string, Quantity> = new Map([
  ...OF_VEHICLE,
  ...OF_TRACK,
  ...OF_FLIGHT,
  ...OF_METHODS,
]);

/** A setting is named by its table and its key, such as `pilot.margin`. */
export function addressOf(name: string): Address {
  const dot = name.lastIndexOf(".");
  return { table: name.slice(0, Math.max(dot, 0)), key: name.slice(dot + 1) };
}

/** The setting or the choice of this name, if the scenario has one. */
export function settingNamed(name: string, outline: Outline): Quantity | undefined {
  const address = addressOf(name);
  const { choices = [], numbers = [] } = tableOf(outline, address.table) ?? {};
  const number = numbers.find(({ key }) => key === address.key);
  const options = choices.find(({ key }) => key === address.key)?.options;
  if (!number && !options) return undefined;
  const meaning = number?.doc ?? inWords(address.key);
  return { unit: number?.unit ?? "", meaning, options, at: (now) => valueAt(now.outline, address) };
}

export function quantityNamed(name: string, outline: Outline): Quantity {
  const quantity = CATALOGUE.get(name) ?? settingNamed(name, outline);
  if (quantity) return quantity;
  const group = `${name.split(".")[0] ?? ""}.`;
  const alike = [...CATALOGUE.keys()].filter((other) => other.startsWith(group));
  const advice = alike.length > 0 ? `there are ${alike.join(", ")}` : "Learn lists them all";
  throw new Error(`there is no quantity or setting ${quoted(name)}; ${advice}`);
}
