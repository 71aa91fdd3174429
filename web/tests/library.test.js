/** The WebAssembly package, from a plain web server that knows nothing of Jink. */

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { preview } from "vite";
import { launch } from "./rig.js";

const ROOT = join(import.meta.dirname, "..");
const example = (name) => join(ROOT, "../examples", name);

test("its ten-line page dodges a ball, and it flies as the command does", async (t) => {
  const options = { root: ROOT, mode: "library", logLevel: "silent" };
  const server = await preview({ ...options, preview: { host: "127.0.0.1", port: 0 } });
  const browser = await launch();
  t.after(() => Promise.all([browser.close(), server.close()]));
  const page = await browser.newPage();
  await page.goto(server.resolvedUrls.local[0]);
  await page.getByText(/^success\. .*ball0/).waitFor({ timeout: 60_000 });
  assert.ok(readFileSync(join(ROOT, "library/index.html"), "utf8").trim().split("\n").length <= 10);

  const fly = (text, lob = []) =>
    page.evaluate(
      async ([text, lob]) =>
        (await import("./jink.js")).fly(text, { "lob.csv": Uint8Array.from(lob) }),
      [text, lob],
    );
  const path = example("recorded-throw.toml");
  const flight = await fly(readFileSync(path, "utf8"), [...readFileSync(example("lob.csv"))]);
  const native = JSON.parse(execFileSync(process.env.JINK, ["run", path, "--json"]));
  assert.deepEqual([flight.digest, flight.effort], [native.digest, native.effort]);
  assert.ok(flight.paths.vehicle.length > flight.paths.ball0.length);

  const blind = "format = 1\nduration = 2\npilot.method = 'none'\n[[ball]]";
  assert.match((await fly(blind)).failure, /\w+/);
  const seeing = "format = 1\nduration = 0.2\npilot.sensing = 'camera'";
  assert.deepEqual((await fly(seeing)).warnings, []);
  await assert.rejects(fly("format = 1\nduraton = 2"), /line 2, column 1: .*`duration`/);
});
