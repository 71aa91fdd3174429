/** axe on every mode. */

import { test } from "node:test";
import { checkAccessibility } from "./accessibility.js";
import { button, choose, field, open } from "./user.js";

test("axe finds nothing serious in any mode, in either theme", async (t) => {
  const page = await open(t, { viewport: { width: 1300, height: 830 } });
  const check = (what) => checkAccessibility(page, what);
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
  await button(page, "Rollouts").click();
  await check("Inside");
  await choose(page, "Dodge map");
  await page.getByText("192 of 192").waitFor();
  await check("Dodge map");
  await choose(page, "Learn");
  await page.getByText("Write your own lesson").click();
  await check("Learn");
  await page.getByRole("button", { name: "Latency" }).click();
  for (let step = 0; step < 2; step++) await button(page, "Next").click();
  await page.locator(".numbers math").first().waitFor();
  await check("A lesson");
});
