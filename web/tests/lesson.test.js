/** Jink's own lessons. Each is taken to its end, and the numbers in each equation must add up. */

import assert from "node:assert/strict";
import { test } from "node:test";
import { button, choose, field, nextFrame, open, seek, settled, spot, type } from "./user.js";

const panel = (page) => field(page, "The lesson");
const select = (name, option) => (page) => panel(page).getByLabel(name).selectOption(option);
/** A closed list takes the letters of the option to choose. */
const typeChoice = (name, letters) => (page) =>
  panel(page).getByLabel(name).pressSequentially(letters);
/** Going to a mark first makes it the same flight each time. */
const from = (mark, act) => (page) =>
  button(page, mark)
    .click()
    .then(() => act(page));

const near = (shown, worked, within = 0.021) => Math.abs(shown - worked) <= within;
const total = (within) => (n) =>
  near(
    2 * n[0],
    n.reduce((sum, part) => sum + part),
    within,
  );
/** Checks each axis of an equation of vectors. `at(k)` is that axis of the vector whose numbers start at k. */
const eachAxis = (holds) => (n) => [0, 1, 2].every((axis) => holds((k) => n[k + axis], n));
const radians = (degrees) => (degrees * Math.PI) / 180;
const mpcCost = (n) => near(n[0], n.at(-3) + n.at(-2) * n.at(-1), 0.04);
const sideways = ([time, , , push, lag]) => near(time, Math.sqrt(0.8 / push) + lag, 0.011);

/**
 * The steps of each lesson. `sums` has a test of each equation's numbers, which are read from left to right, exponents
 * and all. They are read `at` a time, if the step plays. A task has an `act`, an `ending` of the flight, and tests of the numbers `after` it.
 */
const LESSONS = {
  "Dodge a ball": [
    {},
    { sums: [eachAxis((at, n) => near(at(0), at(3) + at(6) * n[9] + (at(12) * n[9] ** 2) / 2))] },
    { sums: [(n) => total()(n) && n[3] > 0.1] },
    { sums: [(n) => total(4)(n) && n[0] > 1000] },
    {
      at: 1.3,
      sums: [total()],
      act: from("Closest approach", (page) => button(page, "Throw one").click()),
      ending: /^success/,
    },
  ],
  "Forbidden velocities": [
    {},
    { sums: [([d, ...n]) => d > 0 && near(d, n[0] * (n[3] - n[6]) + n[1] * (n[4] - n[7]), 0.04)] },
    {
      sums: [
        eachAxis((at, n) => near(at(0), at(3) + (n[6] + n[7]) * at(8))),
        ([cost, departure, weight, change]) => near(cost, departure + weight * change),
      ],
    },
    {
      sums: [total()],
      act: (page) => type(page, "Margin", "0.7"),
      ending: /^success .* at 1\.\d\d m/,
      after: [(n) => total()(n) && n[2] === 0.7],
    },
  ],
  "Where to look": [
    {},
    { at: 1.7, sums: [([now, was, seen, lost]) => now > 0 && near(now, was + seen - lost, 0.002)] },
    { sums: [total(0.031)] },
    { act: typeChoice("Gaze", "fi"), ending: /^collision .* Never in view/ },
  ],
  "Catch a ball": [
    {},
    { sums: [([drag, factor, speed]) => near(drag, factor * speed ** 2)] },
    { sums: [eachAxis((at) => near(at(0), at(3) - at(6) + at(9)))] },
    { sums: [([u, d, , , t, , h]) => near(u, d / (t ** 2 / 2 - h), 0.1)] },
    { act: typeChoice("Method", "ch"), ending: /^missed .* The planner's fault/ },
  ],
  "Follow a runner": [
    {},
    { sums: [eachAxis((at, n) => near(at(0), at(3) + n[6] * (at(7) - at(10))))] },
    { sums: [([best, worst]) => best < worst] },
    {
      at: 3,
      sums: [eachAxis((at) => near(at(0), at(3) - at(6) - at(9)))],
      act: from("First seen", async (page) =>
        page.mouse.click(...(await spot(page, "flat", 0.6, 0.25))),
      ),
      ending: /^success/,
    },
  ],
  "Sampling-based MPC": [
    {},
    { sums: [(n) => mpcCost(n) && n[0] > 100] },
    { sums: [(n) => mpcCost(n) && n[0] < 5 && n[1] === 224] },
    {},
    {
      sums: [mpcCost],
      act: (page) => type(page, "Caution", "1"),
      before: /at 0\.7\d m/,
      ending: /^success .* at 0\.[56]\d m/,
      after: [(n) => mpcCost(n) && n[2] === 1],
    },
  ],
  "Unknown space": [
    {},
    { sums: [([stop, free]) => stop < free] },
    { sums: [([v, a, lag, , , , d]) => near(d, v * lag + v ** 2 / (2 * a), 0.03)] },
    {
      sums: [([range, top]) => range === 10 && near(top, 7, 0.3)],
      act: (page) => type(page, "Max range", "5"),
      ending: /^success/,
      after: [([range, top]) => range === 5 && top < 5.5],
    },
  ],
  "Real sensors": [
    {},
    { sums: [([noise, z, , error, f, b]) => near(noise, (z ** 2 * error) / (f * b), 0.001)] },
    {
      sums: [
        ([e, along, , across]) => near(e, Math.hypot(along, across), 0.002) && along > 3 * across,
      ],
    },
    {
      at: 1.2,
      sums: [([drift]) => drift === 0],
      act: select("Errors", "realistic"),
      ending: /^collision/,
      after: [([drift]) => drift > 0.01],
    },
  ],
  "A real autopilot": [
    { sums: [([a, g, tilt]) => tilt > 20 && near(a, g * Math.tan(radians(tilt)), 0.1)] },
    {
      sums: [([a, thrust, tilt]) => a > 28 && near(a, thrust * Math.sin(radians(tilt)), 0.1)],
      act: select("Vehicle", "px4-default"),
      ending: /^success .* at 0\.4\d m/,
      after: [([a, , tilt]) => near(a, 14, 0.5) && tilt === 45],
    },
    {
      sums: [sideways],
      act: select("Vehicle", "px4-sih"),
      ending: /^near miss .* No physical escape/,
      after: [(n) => sideways(n) && n[0] > 0.4],
    },
  ],
  Latency: [
    {},
    { sums: [([time, distance, speed]) => time > 0.23 && near(time, distance / speed, 0.01)] },
    {
      sums: [([spare, ball, ...n]) => near(spare, ball - n[0] - n[1] - n[2], 0.002) && spare > 0],
      act: (page) => type(page, "Delay", "0.3"),
      ending: /^near miss .* Seen too late/,
      after: [([spare]) => spare < 0],
    },
  ],
};

async function checkSums(page, sums, what) {
  await nextFrame(page);
  await page.locator(".numbers small").first().waitFor({ state: "detached" });
  const shown = await page.locator(".numbers").evaluateAll((lines) =>
    lines.map((line) =>
      Array.from(line.querySelectorAll("mn"), (number) => {
        const sign = number.previousElementSibling;
        const isNegative = sign?.textContent === "−" && sign.getAttribute("form") === "prefix";
        return (isNegative ? -1 : 1) * Number(number.textContent);
      }),
    ),
  );
  assert.equal(shown.length, sums.length, what);
  sums.forEach((holds, place) => assert.ok(holds(shown[place]), `${what}: ${shown[place]}`));
  const tooWide = await page
    .locator(".symbols, .numbers")
    .evaluateAll((lines) => lines.filter((line) => line.scrollWidth > line.clientWidth + 1).length);
  assert.equal(tooWide, 0, `${what} does not fit`);
}

async function takeStep(page, { at, sums = [], act, before = /^/, ending, after }, what) {
  if (at !== undefined) {
    await button(page, "Pause").click();
    await seek(page, at);
  }
  await checkSums(page, sums, what);
  if (!act) return;
  await page.getByText("Try it.").waitFor();
  assert.match((await settled(page)).text, before, what);
  await act(page);
  await page.getByText("Done.").waitFor();
  assert.match((await settled(page)).text, ending, what);
  if (after) await checkSums(page, after, `${what}, once it is done`);
}

test("each lesson is finished with the mouse and keys, the last while presenting", async (t) => {
  // The panel is then as narrow as it is on a phone.
  const page = await open(t, { viewport: { width: 1100, height: 700 } });
  await choose(page, "Learn");
  for (const [title, steps] of Object.entries(LESSONS)) {
    await page.getByRole("button", { name: title }).click();
    const isPresented = title === "Latency";
    if (isPresented) await panel(page).getByText("Present").click();
    await panel(page).getByText(title, { exact: true }).waitFor();
    assert.equal((await settled(page)).outcome, "success", title);
    for (const [place, step] of steps.entries()) {
      if (place > 0)
        await (isPresented ? page.keyboard.press("PageDown") : button(page, "Next").click());
      await page.getByText(`Step ${place + 1} of ${steps.length}`).waitFor();
      await takeStep(page, step, `${title}, step ${place + 1}`);
    }
    assert.equal(await page.locator("header").count(), Number(!isPresented));
    await button(page, "Finish").click();
  }
  await page.getByText("Finished").first().waitFor();
  assert.equal(await page.locator(".lessons li").count(), await page.getByText("Finished").count());
  await page.keyboard.press("Escape");
  await page.locator("header").waitFor();
});
