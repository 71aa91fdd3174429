/** The lessons, in Chromium. */

import assert from "node:assert/strict";
import { test } from "node:test";
import { button, choose, field, open, settled, spot, type } from "./user.js";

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
