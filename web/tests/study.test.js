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
  nextFrame,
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

/** Each term of the candidate that is pointed at, and the winner's, by name. */
const termsOn = async (page) =>
  Object.fromEntries(
    await page
      .locator(".costs tbody tr")
      .evaluateAll((rows) =>
        rows.map(({ cells: [name, , ...costs] }) => [
          name.textContent,
          costs.map((cost) => parseFloat(cost.textContent)),
        ]),
      ),
  );
const heading = (page, name) => page.locator(".candidate").getByRole("heading", { name });

test("the MPC's rounds are stepped through, and a rollout shows its terms by keyboard and by pointer", async (t) => {
  const page = await open(t, { space: true, hasTouch: true });
  await seek(page, 1.26);
  await choose(page, "Inside");
  await button(page, "Rollouts").click();
  const totals = [];
  for (let round = 1; round <= 5; round++) {
    if (round > 1) await page.keyboard.press("ArrowRight");
    await page.getByText(`Round ${round} of 5`).waitFor();
    await heading(page, "the winner").waitFor();
    const { Total, ...terms } = await termsOn(page);
    const sum = Object.values(terms).reduce((total, [cost]) => total + cost, 0);
    assert.ok(terms.Effort[0] > 0 && Math.abs(sum / Total[0] - 1) < 0.01, `${sum} ${Total}`);
    totals.push(Total[0]);
  }
  assert.deepEqual(
    totals,
    totals.toSorted((a, b) => b - a),
  );

  const slider = field(page, "Candidate");
  for (const [pane, point] of [
    ["flat", (place) => page.mouse.move(...place)],
    ["space", (place) => page.mouse.move(...place)],
    ["flat", (place) => page.touchscreen.tap(...place)],
  ]) {
    await button(page, "Rollouts").click();
    await page.getByText("Round 1 of 5").waitFor();
    await slider.press("ArrowRight");
    await heading(page, /^Candidate 2 of/).waitFor();
    await nextFrame(page);
    // The label stands just above the middle of that candidate's path.
    const { x, y, width, height } = await page.locator(`.${pane} .pins text`).boundingBox();
    await slider.press("End");
    await heading(page, /^Candidate (\d+) of \1$/).waitFor();
    const [worst, [own, winner]] = [
      await slider.inputValue(),
      (await termsOn(page))["Moving things"],
    ];
    assert.ok(own > winner, `${own} ${winner}`);
    const before = await picture(page, pane);
    await point([x + width / 2, y + height + 10]);
    await nextFrame(page);
    assert.notEqual(await slider.inputValue(), worst, pane);
    assert.ok(!before.equals(await picture(page, pane)), pane);
  }
});

test("pyramids, asaa and yopo show their candidates, and why each was refused", async (t) => {
  const page = await open(t);
  const look = async (stage, term) => {
    await button(page, stage).click();
    await page.getByRole("row", { name: term }).waitFor();
    await field(page, "Candidate").press("Home");
  };
  const inspect = async (method) => {
    await choose(page, "Fly");
    await reflown(page, () => field(page, "Method").selectOption(method));
    await seek(page, 1.3);
    await choose(page, "Inside");
  };
  await inspect("pyramids");
  await look("Velocities", "From the wanted");
  await page.locator(".candidate").getByText("points into that track's pyramid").waitFor();
  await look("Motion primitive", "Off the line");
  await inspect("asaa");
  await look("Sampled motions", "Turn from the goal");
  await page.locator(".candidate").getByText("it would come too near track 0").waitFor();
  await look("Gaze", "Stale directions");
  await inspect("yopo");
  await look("Proposals", "Predicted");
  await heading(page, "Candidate 1 of 15, the winner").waitFor();
});

test("the dodge map fills by itself, rests while it is away, equals the command's, and opens a trial", async (t) => {
  const page = await open(t);
  const idle = page.workers().length;
  await choose(page, "Dodge map");
  await page.getByText("192 of 192").waitFor();
  assert.equal(await page.locator("[data-cell]").count(), 64);

  await field(page, "Senses by").selectOption("camera");
  await choose(page, "30");
  await page.getByText(/^[1-9]\d* of 1920$/).waitFor();
  await choose(page, "Fly");
  while (page.workers().length > idle) await nextFrame(page);
  await choose(page, "Dodge map");
  await button(page, "Pause").click();
  await button(page, "Go on").waitFor();

  await choose(page, "1");
  await field(page, "Senses by").selectOption("positions");
  await field(page, "Vehicle").selectOption("px4-default");
  await type(page, "Latency", "0.1");
  await page.locator(".chart").getByText("100 ms of latency").waitFor();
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

test("a slow click on the dodge map opens its trial while the map is filling", async (t) => {
  const page = await open(t);
  await choose(page, "Dodge map");
  await choose(page, "30");
  await page.getByText(/^\d{3,} of 1920$/).waitFor();
  const cell = await page.evaluate(() =>
    document.querySelector("[data-cell]").getBoundingClientRect().toJSON(),
  );
  await page.mouse.move(cell.x + cell.width / 2, cell.y + cell.height / 2);
  await page.mouse.down();
  const done = await page.locator("progress").evaluate((bar) => bar.value);
  await page.waitForFunction((done) => document.querySelector("progress").value > done, done);
  await page.mouse.up();
  await page.getByRole("radio", { name: "Fly", checked: true }).waitFor();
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

  assert.doesNotMatch(table.toString(), /^max_thrust .*says little/m);
  writeFileSync(join(scratch, "weak.ulg"), ulog({ ...vehicle, degrees: 18, burst: 0.75 }));
  const weak = execFileSync(process.env.JINK, ["identify", "weak.ulg"], { cwd: scratch });
  assert.match(weak.toString(), /^max_thrust .*says little/m);

  await give(page.locator("aside input[type=file]"), "calm.ulg", gentle);
  const refusal = page.getByRole("alert").getByText(/^calm.ulg: .*too gentle.*six sharp steps/);
  await refusal.waitFor();
  await button(page, "Show the map").click();
  const sideways = Number(/sideways in (\S+) s/.exec(table)[1]).toFixed(2);
  await page.locator(".chart svg").getByText(`${sideways} s`).first().waitFor();
});
