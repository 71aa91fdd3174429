/** Runs axe on a page, in both themes. */

import assert from "node:assert/strict";
import axe from "axe-core";
import { field } from "./user.js";

/** Fails if axe finds anything serious in the page as it is now, which is called `what`. */
export async function checkAccessibility(page, what) {
  if (!(await page.evaluate(() => "axe" in window))) await page.evaluate(axe.source);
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
}
