/** The layers' colours, as `theme.css` has them. This needs no browser. */

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { runnerImport } from "vite";

const source = (path) => join(import.meta.dirname, "../src", path);
const { LAYERS, LAYER_NAMED, styleOf } = (await runnerImport(source("views/layers.ts"))).module;
const [light, dark] = readFileSync(source("ui/theme.css"), "utf8").split("}");

/** What any method can draw, and then what each adds to that. */
const COMMON = ["plan", "tracks", "predictions", "view", "map", "fence", "freshness"];
const OWN = {
  jink: ["stop", "unknown", "guide", "search", "corridor", "escapes", "open", "blocked", "ball"],
  pyramids: ["pyramids", "waypoints", "open", "blocked"],
  asaa: ["field", "open", "blocked"],
  catching: ["ball", "reachable"],
  yopo: ["proposals"],
};

/**
 * The matrix that each kind of eye applies to linear RGB (Machado, Oliveira and Fernandes, 2009), and the least distance
 * in Oklab that two layers must have for it. A difference of 0.02 can just be seen.
 */
const EYES = {
  typical: [[1, 0, 0, 0, 1, 0, 0, 0, 1], 0.09],
  protanopia: [[0.1523, 1.0526, -0.2049, 0.1145, 0.7863, 0.0992, -0.0039, -0.0481, 1.052], 0.05],
  deuteranopia: [[0.3673, 0.8606, -0.228, 0.2801, 0.6725, 0.0474, -0.0118, 0.0429, 0.9689], 0.05],
  tritanopia: [[1.2555, -0.0767, -0.1788, -0.0784, 0.9308, 0.1476, 0.0047, 0.6914, 0.3039], 0.05],
};
const CONES_FROM_RGB = [0.4122, 0.5363, 0.0514, 0.2119, 0.6807, 0.1074, 0.0883, 0.2817, 0.63];
const OKLAB_FROM_CONES = [0.2105, 0.7936, -0.0041, 1.978, -2.4286, 0.4506, 0.0259, 0.7828, -0.8087];

const times = (matrix, vector) =>
  [0, 3, 6].map((row) => vector.reduce((sum, part, at) => sum + matrix[row + at] * part, 0));

function oklab(theme, name, eye) {
  const [, ...bytes] = new RegExp(`--${name}: #(..)(..)(..);`).exec(theme);
  const linear = bytes
    .map((byte) => parseInt(byte, 16) / 255)
    .map((part) => (part <= 0.04045 ? part / 12.92 : ((part + 0.055) / 1.055) ** 2.4));
  const seen = times(eye, linear).map((part) => Math.min(Math.max(part, 0), 1));
  return times(OKLAB_FROM_CONES, times(CONES_FROM_RGB, seen).map(Math.cbrt));
}

const coloursOf = (layer) =>
  layer === "proposals"
    ? ["cheap", "fair", "risky", "costly"].map((band) => styleOf(band).colour)
    : [LAYER_NAMED[layer].colour];

test("each layer has a colour of its own", () => {
  const names = LAYERS.map(({ name }) => name);
  assert.deepEqual(new Set([COMMON, ...Object.values(OWN)].flat()), new Set(names));
  const colours = names.flatMap(coloursOf);
  assert.deepEqual([...new Set(colours)], colours);
});

test("layers that can be drawn together differ from each other and from the ground, for every eye", () => {
  for (const theme of [light, dark])
    for (const [kind, [eye, least]] of Object.entries(EYES))
      for (const own of Object.values(OWN)) {
        const names = [...[...COMMON, ...own].flatMap(coloursOf), "ground"];
        const seen = names.map((name) => oklab(theme, name, eye));
        for (const [first, one] of seen.entries())
          for (const [second, other] of seen.slice(0, first).entries()) {
            const apart = Math.hypot(...one.map((part, at) => part - other[at]));
            assert.ok(apart >= least, `${names[first]} and ${names[second]}, ${kind}: ${apart}`);
          }
      }
});
