/**
 * Times `jink`'s replans, natively and as WebAssembly, and with ten times the points or the moving things.
 * With Valgrind installed it counts their instructions too. After `cargo xtask build`:
 *
 *     JINK=../target/release/jink node tests/replan.js
 */

import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { initSync, Script } from "../pkg/jink_wasm.js";

const SEEDS = [1000, 1001, 1002, 1003, 1004, 1005, 1006];
const folder = mkdtempSync(join(tmpdir(), "jink-"));
const file = join(folder, "flight.toml");
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** 30 m of forest, with people crossing and a volley every 3 s. The points grow with the range squared. */
function scenario(seed, { range = 8, walkers = 4, balls = 1 }) {
  const share = (number) => (0.618034 * (number + seed)) % 1;
  const walker = (_, number) => {
    const x = 5 + (24 * (number + 0.5)) / walkers;
    return `{ path = [[${x}, -9], [${x + 4 * share(number)}, 9]], repeat = true, at = ${-30 * share(3 * number)} }`;
  };
  const ball = (_, number) => {
    const turn = 2 * Math.PI * share(number);
    return `{ at = ${2 + 3 * (number % 4)}, offset = [${5 * Math.cos(turn)}, ${5 * Math.sin(turn)}, -0.3], speed = 8 }`;
  };
  return `format = 1
    seed = ${seed}
    task.goal = [30, 0, 1.5]
    pilot = { method = "jink", sensing = "states" }
    sensor.range = ${range}
    obstacle = [{ shape = "forest", position = [15, 0, 0], size = [90, 60] }]
    walker = [${Array.from({ length: walkers }, walker)}]
    ball = [${Array.from({ length: 4 * balls }, ball)}]`;
}

function natively() {
  return JSON.parse(execFileSync(process.env.JINK, ["run", file, "--json"]));
}

function asWasm(text) {
  const flight = new Script(text, new Map()).fly();
  flight.skipTo(Infinity, Infinity);
  const report = JSON.parse(flight.report());
  flight.free();
  return report;
}

/** All that the method runs in a flight, over its replans. */
function instructions(replans) {
  const options = [`--callgrind-out-file=${file}.out`, "--toggle-collect=*Avoider*steer*"];
  const command = ["--tool=callgrind", ...options, process.env.JINK, "run", file];
  const { stderr } = spawnSync("valgrind", command, { encoding: "utf8" });
  const count = /Collected : (\d+)/.exec(stderr ?? "")?.[1];
  return count ? (count / replans / 1e6).toFixed(2) : "-";
}

initSync({ module: readFileSync(join(import.meta.dirname, "../pkg/jink_wasm_bg.wasm")) });
// The engine compiles a function well only once it has run for a while.
for (const seed of [0, 1, 2]) asWasm(scenario(seed, {}));

const worlds = {
  usual: {},
  "10 times the points": { range: 25 },
  "10 times the moving things": { walkers: 40, balls: 10 },
};
const table = {};
for (const [name, world] of Object.entries(worlds)) {
  // They take turns, since a machine's speed drifts.
  const pairs = SEEDS.map((seed) => {
    writeFileSync(file, scenario(seed, world));
    const pair = [natively(), asWasm(scenario(seed, world))];
    if (pair[0].digest !== pair[1].digest)
      throw new Error(`${name}, seed ${seed}: the bits differ`);
    return pair;
  });
  const of = (side, key) => median(pairs.map((pair) => pair[side].timings[key]));
  table[name] = {
    "median, ms": of(0, "replan_median_ms").toFixed(3),
    "99th percentile, ms": of(0, "replan_p99_ms").toFixed(3),
    "wasm median, ms": of(1, "replan_median_ms").toFixed(3),
    "wasm over native": (of(1, "replan_median_ms") / of(0, "replan_median_ms")).toFixed(2),
    "million instructions": instructions(pairs.at(-1)[0].replans),
  };
}
console.table(table);
rmSync(folder, { recursive: true });
