/** The inside of a planning cycle and the dodge map, in Chromium. */

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import {
  button,
  choose,
  field,
  open,
  picture,
  reflown,
  scratch,
  seek,
  settled,
  type,
} from "./user.js";
import { ulog } from "./ulog.js";

test("a planning cycle is stepped through, and its cost falls", async (t) => {
  const page = await open(t);
  await reflown(page, () => field(page, "Method").selectOption("minco"));
  await seek(page, 1.24);
  await choose(page, "Inside");
  const pictures = new Set();
  for (const [stage, note] of [
    ["Search", "Expansion 1 of"],
    ["Corridor", "Polyhedron 1 of"],
    ["Optimiser", "The first guess"],
  ]) {
    await button(page, stage).click();
    await page.getByText(note).waitFor();
    pictures.add((await picture(page, "flat")).toString("base64"));
  }
  const total = async () =>
    parseFloat(await page.getByRole("row", { name: "Total" }).locator("td").last().textContent());
  const guess = await total();
  for (let step = 0; step < 5; step++) await page.keyboard.press("ArrowRight");
  await page.getByText("Iteration 5 of").waitFor();
  pictures.add((await picture(page, "flat")).toString("base64"));
  assert.ok((await total()) < guess && pictures.size === 4);
  await button(page, "Decision").click();
  await page.getByText("Dodging: track 0").waitFor();
});

test("the dodge map is cancelled and finished, equals the command's, and opens a trial", async (t) => {
  const page = await open(t);
  await choose(page, "Dodge map");
  await choose(page, "1");
  await button(page, "Run").click();
  await page.locator("[data-cell]").first().waitFor();
  await button(page, "Cancel").click();
  await button(page, "Go on").waitFor();

  await field(page, "Senses by").selectOption("positions");
  await field(page, "Vehicle").selectOption("px4-default");
  await type(page, "Latency", "0.1");
  await button(page, "Run").click();
  await page.getByText("64 of 64").waitFor();
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    button(page, "Save as SVG").click(),
  ]);
  writeFileSync(join(scratch, "rig.toml"), "format = 1\npilot.sensing = 'positions'");
  const flags = ["--vehicle=px4-default", "--latency=0.1", "--trials=1", "--svg=map.svg"];
  execFileSync(process.env.JINK, ["dodge-map", "rig.toml", ...flags], {
    cwd: scratch,
    stdio: "pipe",
  });
  assert.equal(
    readFileSync(await download.path(), "utf8"),
    readFileSync(join(scratch, "map.svg"), "utf8"),
  );

  await button(page, "10 m/s from 4 m: 0 of 1 cleared").click();
  assert.match((await settled(page)).text, /Seen too late/);
  await choose(page, "Dodge map");
  await button(page, "8 m/s from 8 m: 1 of 1 cleared").press("Enter");
  assert.equal((await settled(page)).outcome, "success");
});

test("a ULog on the dodge map gives its vehicle as the command does, or says what to fly", async (t) => {
  const page = await open(t);
  await choose(page, "Dodge map");
  const vehicle = { maxThrust: 26, attitudeLag: 0.2, drag: 0.5 };
  const [sharp, gentle] = [18, 3].map((degrees) => ulog({ ...vehicle, degrees }));
  const give = (picker, name, buffer) => picker.setInputFiles({ name, mimeType: "", buffer });
  await give(page.locator("header input[type=file]"), "mine.ulg", sharp);
  await page.getByText("The flight and the fitted vehicle").waitFor();
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    button(page, "Save the vehicle").click(),
  ]);
  writeFileSync(join(scratch, "mine.ulg"), sharp);
  const table = execFileSync(process.env.JINK, ["identify", "mine.ulg"], { cwd: scratch });
  assert.equal(readFileSync(await download.path(), "utf8"), table.toString());
  const fitted = (key) => Number(new RegExp(`^${key} = (\\S+)`, "m").exec(table)[1]);
  assert.ok(Math.abs(fitted("max_thrust") - vehicle.maxThrust) < 1, table);
  assert.ok(Math.abs(fitted("attitude_lag") - vehicle.attitudeLag) < 0.015, table);
  assert.ok(Math.abs(fitted("drag") - vehicle.drag) < 0.05, table);

  await give(page.locator("aside input[type=file]"), "calm.ulg", gentle);
  const refusal = page.getByRole("alert").getByText(/^calm.ulg: .*too gentle.*six sharp steps/);
  await refusal.waitFor();
  await button(page, "Show the map").click();
  const sideways = Number(/sideways in (\S+) s/.exec(table)[1]).toFixed(2);
  await page.locator(".chart svg").getByText(`${sideways} s`).first().waitFor();
});
