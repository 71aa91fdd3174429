/** The page's runtime against PyTorch, whose outputs `train/tests/test_yopo.py` wrote. */

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { initSync, Instinct } from "../pkg/jink_wasm_network.js";

const read = (path) => readFileSync(new URL(path, import.meta.url));

test("yopo's networks give PyTorch's outputs within 0.001", () => {
  initSync({ module: read("../pkg/jink_wasm_network_bg.wasm") });
  const states = Float32Array.from({ length: 180 }, (_, at) => (at % 7) / 10 - 0.2);
  for (const kind of ["navigation", "tracking"]) {
    const instinct = new Instinct(read(`../../inference/models/${kind}.onnx`), kind === "tracking");
    const found = instinct.propose(read("../../inference/tests/panorama.bin"), states);
    const wanted = `${read(`../../inference/tests/${kind}.txt`)}`.trim().split(/\s+/);
    assert.equal(found.length, wanted.length);
    found.forEach((value, at) => assert.ok(Math.abs(value - wanted[at]) < 1e-3, `${kind} ${at}`));
  }
});
