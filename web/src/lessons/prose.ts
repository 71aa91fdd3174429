/** A lesson's text. It is plain, but for `$formulas$` and `[coloured words]{layer}`. */

import { LAYERS } from "../views/layers";
import type { ColourName } from "../views/palette";
import type { FormulaReader } from "./latex";
import type { Prose } from "./types";

/** What a lesson can take a colour from: a layer, or a kind of thing in the scene. */
const COLOURS = new Map<string, ColourName>([
  ...LAYERS.map(({ name, colour }) => [name, colour] as const),
  ["vehicle", "vehicle"],
  ["thrown_ball", "ball"],
  ["walker", "walker"],
  ["obstacle", "obstacle"],
]);

/** As in Pandoc, a formula has no space just inside its dollar signs and no digit after them, so prices stay prices. */
const MARKUP = /\$([^\s$](?:[^$]*[^\s$])?)\$(?!\d)|\[([^[\]]+)\]\{(\w+)\}/g;

export function readProse(text: string, formulas: FormulaReader): Prose {
  return text
    .trim()
    .split(/\n\s*\n/)
    .map((paragraph) => {
      const parts: Prose[number] = [];
      let from = 0;
      for (const { 0: whole, 1: latex, 2: words = "", 3: name = "", index } of paragraph.matchAll(
        MARKUP,
      )) {
        parts.push(
          paragraph.slice(from, index),
          latex ? formulas.read(latex) : { words, colour: colourNamed(name) },
        );
        from = index + whole.length;
      }
      return [...parts, paragraph.slice(from)];
    });
}

export function colourNamed(name: string): ColourName {
  const colour = COLOURS.get(name);
  if (colour) return colour;
  throw new Error(`there is no colour \`${name}\`; choose from ${[...COLOURS.keys()].join(", ")}`);
}
