import type { FlightRecord } from "../flight/record";
import type { Source } from "../flight/types";
import { messageOf } from "../flight/types";
import { changed, unplaced } from "../scenario/edits";
import type { Variation } from "../scenario/link";
import type { Outline } from "../scenario/outline";
import { inWords, outlineOf, tableOf, valueAt } from "../scenario/outline";
import { choose, fittingMethods, METHOD } from "../scenario/settings";
import type { ColourName } from "../views/palette";
import { Flights } from "./flights";
import type { Playground } from "./playground";

/** The method's workings are not drawn in a comparison, so their colours are free. */
const PAINTS: ColourName[] = ["corridor", "escapes", "track", "search"];

/** One of the flights that are compared. */
export interface Entrant {
  label: string;
  paint: ColourName;
  outline: Outline | null;
  record: FlightRecord | null;
  /** Why it cannot be flown. */
  error: string | null;
  variation: Variation | null;
}

interface Rival {
  variation: Variation;
  paint: ColourName;
  flights: Flights;
  /** The scenario that it was last made from. */
  base: Source | null;
  outline: Outline | null;
  error: string | null;
}

const isSame = (a: Variation, b: Variation) =>
  a.table === b.table && a.key === b.key && a.value === b.value;

/** Flights of the playground's scenario that each differ from it in one method or setting. */
export class Comparison {
  isSideBySide = false;
  private rivals: Rival[] = [];

  constructor(private readonly playground: Playground) {}

  get variations(): Variation[] {
    return this.rivals.map(({ variation }) => variation);
  }

  get isFull(): boolean {
    return this.rivals.length >= PAINTS.length;
  }

  /** The scenario's own flight comes first. */
  get entrants(): Entrant[] {
    const { outline, record } = this.playground;
    const own: Entrant = {
      label: String(valueAt(outline, METHOD)),
      paint: "vehicle",
      outline,
      record,
      error: null,
      variation: null,
    };
    const others = this.rivals.map(({ flights, error, ...rival }) => ({
      ...rival,
      label: labelOf(rival.variation, outline),
      record: error === null ? flights.record : null,
      error,
    }));
    return [own, ...others];
  }

  has(variation: Variation): boolean {
    return this.rivals.some((rival) => isSame(rival.variation, variation));
  }

  add(variation: Variation): void {
    const paint = PAINTS.find((paint) => !this.rivals.some((rival) => rival.paint === paint));
    if (!paint || this.has(variation)) return;
    const flights = new Flights(this.playground.flights.worker.another());
    this.rivals.push({ variation, paint, flights, base: null, outline: null, error: null });
  }

  remove(variation: Variation): void {
    for (const rival of this.rivals)
      if (isSame(rival.variation, variation)) rival.flights.worker.close();
    this.rivals = this.rivals.filter((rival) => !isSame(rival.variation, variation));
  }

  /** Drops the methods that no longer fit the task, and flies again those that the scenario has left behind. */
  update(): void {
    const { source, outline, fault } = this.playground;
    if (fault !== null) return;
    for (const variation of this.variations.filter(({ key }) => key === METHOD.key))
      if (!fittingMethods(outline).includes(String(variation.value))) this.remove(variation);
    for (const rival of this.rivals.filter(({ base }) => base !== source)) {
      const onRefusal = (error: string) => void (rival.error = unplaced(error));
      [rival.base, rival.error, rival.outline] = [source, null, null];
      try {
        const varied = changed(source, choose(outline, rival.variation, rival.variation.value));
        rival.outline = outlineOf(varied);
        rival.flights.fly({ source: varied, isEager: true, onRefusal });
      } catch (error) {
        onRefusal(messageOf(error));
      }
    }
  }
}

function labelOf({ table, key, value }: Variation, outline: Outline): string {
  const setting = tableOf(outline, table)?.numbers.find((number) => number.key === key);
  if (key === "method" || key === "preset") return String(value);
  return `${inWords(key)} ${value} ${setting?.unit ?? ""}`.trim();
}

/** The choices and settings that are not the same in every flight. */
export function differences(entrants: Entrant[]): { label: string; values: string[] }[] {
  return (entrants[0]?.outline?.tables ?? []).flatMap(({ name: table, title, choices, numbers }) =>
    [...choices, ...numbers].flatMap((entry) => {
      const values = entrants.map(({ outline }) =>
        outline ? valueAt(outline, { table, key: entry.key }) : undefined,
      );
      if (new Set(values.filter((value) => value !== undefined)).size < 2) return [];
      const label =
        (entry.key === "preset" ? title : inWords(entry.key)) +
        ("unit" in entry && entry.unit ? `, ${entry.unit}` : "");
      return { label, values: values.map((value) => String(value ?? "–")) };
    }),
  );
}
