/** The lessons, the inside of a planning cycle and the dodge map, in Chromium; and axe on every mode. */

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import axe from "axe-core";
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
  spot,
  type,
} from "./user.js";
import { ulog } from "./ulog.js";

/** A closed list takes the letters of the option to choose. */
const typeChoice = (page, name, option) =>
  field(page, "The lesson").getByLabel(name).pressSequentially(option);

/** Going to a mark first makes it the same flight each time. */
const from = (mark, act) => (page) =>
  button(page, mark)
    .click()
    .then(() => act(page));

/** With each, what to do, and how the flight should end then. */
const LESSONS = [
  [
    "Dodge a ball",
    from("Closest approach", (page) => button(page, "Throw one").click()),
    /^success/,
  ],
  ["Forbidden velocities", (page) => type(page, "Margin", "0.7"), /^success .* at 1\.\d\d m/],
  ["Where to look", (page) => typeChoice(page, "Gaze", "fi"), /^collision .* Never in view/],
  ["Catch a ball", (page) => typeChoice(page, "Method", "ch"), /^missed .* The planner's fault/],
  [
    "Follow a runner",
    from("First seen", async (page) => page.mouse.click(...(await spot(page, "flat", 0.6, 0.25)))),
    /^success/,
  ],
  ["Latency", (page) => type(page, "Delay", "0.3"), /^near miss .* Seen too late/],
];

test("each lesson is finished with the mouse and keys, the last while presenting", async (t) => {
  const page = await open(t);
  await choose(page, "Learn");
  for (const [title, act, ending] of LESSONS) {
    await page.getByRole("button", { name: title }).click();
    const isPresented = title === "Latency";
    if (isPresented) await field(page, "The lesson").getByText("Present").click();
    await field(page, "The lesson").getByText(title, { exact: true }).waitFor();
    assert.equal((await settled(page)).outcome, "success", title);
    for (let step = 2; await button(page, "Next").isVisible(); step++) {
      await (isPresented ? page.keyboard.press("PageDown") : button(page, "Next").click());
      await page.getByText(`Step ${step} of`).waitFor();
    }
    await page.getByText("Try it.").waitFor();
    await act(page);
    await page.getByText("Done.").waitFor();
    assert.match((await settled(page)).text, ending, title);
    assert.equal(await page.locator("header").count(), Number(!isPresented));
    await button(page, "Finish").click();
  }
  await page
    .getByText("Finished")
    .nth(LESSONS.length - 1)
    .waitFor();
  await page.keyboard.press("Escape");
  await page.locator("header").waitFor();
});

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

test("axe finds nothing serious in any mode, in either theme", async (t) => {
  const page = await open(t, { viewport: { width: 1300, height: 830 } });
  await page.evaluate(axe.source);
  const check = async (what) => {
    for (let theme = 0; theme < 2; theme++) {
      const { violations } = await page.evaluate(() =>
        window.axe.run({ resultTypes: ["violations"] }),
      );
      const serious = violations.filter(
        ({ impact }) => impact === "serious" || impact === "critical",
      );
      assert.deepEqual(
        serious.map(({ id, nodes }) => `${id}: ${nodes.map(({ html }) => html)}`),
        [],
        what,
      );
      await field(page, "Switch between light and dark").dispatchEvent("click");
    }
  };
  await check("Fly");
  await button(page, "Share").click();
  await field(page, "Link").waitFor();
  await check("Share");
  await button(page, "Done").click();
  await choose(page, "Edit");
  await field(page, "Selected").selectOption({ label: "Ball 0" });
  await check("Edit");
  await choose(page, "TOML");
  await page.locator(".cm-line").first().waitFor();
  await check("TOML");
  await choose(page, "Compare");
  await page.locator("[data-result]").nth(1).waitFor();
  await check("Compare");
  await choose(page, "Inside");
  await button(page, "Decision").click();
  await check("Inside");
  await choose(page, "Dodge map");
  await field(page, "Senses by").selectOption("states");
  await choose(page, "1");
  await button(page, "Run").click();
  await page.getByText("64 of 64").waitFor();
  await check("Dodge map");
  await choose(page, "Learn");
  await check("Learn");
  await page.getByRole("button", { name: "Latency" }).click();
  for (let step = 0; step < 2; step++) await button(page, "Next").click();
  await check("A lesson");
});
