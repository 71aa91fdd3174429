/** The manual, as a reader has it on a static host. */

import assert from "node:assert/strict";
import { test } from "node:test";
import { checkAccessibility } from "./accessibility.js";
import { builtSite, host } from "./staticHost.js";
import { button, field, open, rig } from "./user.js";

const PHONE = { width: 360, height: 740 };
const link = (page, name) => page.getByRole("link", { name, exact: true });
const theme = (page) => page.locator("html").getAttribute("data-theme");
const overflow = (element) => element.scrollWidth - element.clientWidth;

/** Opens the playground, and follows its link to the manual. */
async function openManual(t, options) {
  const { address } = await host(t);
  const page = await open(t, { url: address, serviceWorkers: "block", ...options });
  await link(page, "Manual").click();
  await field(page, "Search the manual").waitFor();
  return page;
}

test("each link and picture of each page is in the site", () => {
  const [files, root] = [builtSite(), "http://site/some/where/"];
  const pages = [...files].filter(([name]) => name.endsWith(".html"));
  assert.ok(pages.length > 30);
  for (const [name, html] of pages)
    for (const [, target] of String(html).matchAll(/ (?:href|src)="((?!\w+:)[^"#]+)/g)) {
      const file = new URL(target, root + name).href.replace(/\/$/, "/index.html");
      assert.ok(files.has(decodeURI(file.replace(root, ""))), `${name}: ${target}`);
    }
});

test("a search in American spelling finds the British word", async (t) => {
  const page = await openManual(t);
  await page.keyboard.press("/");
  await page.keyboard.type("trajectory optimization");
  await page.getByRole("option").getByText("optimisation").first().waitFor();
});

test("a search by keyboard finds a setting's section, and shows its row", async (t) => {
  const page = await openManual(t);
  await checkAccessibility(page, "the contents");
  await page.keyboard.press("/");
  await page.keyboard.type("compute_time");
  const options = page.getByRole("option");
  await options.first().waitFor();
  await checkAccessibility(page, "search results");

  const targets = await options.evaluateAll((all) => all.map(({ href }) => href));
  const place = targets.findIndex((target) => target.endsWith("settings.html#pilot"));
  assert.match(await options.nth(place).textContent(), /compute_time · [\d.]+ · s · /);
  for (let step = 0; step < place; step++) await page.keyboard.press("ArrowDown");
  await page.keyboard.press("Enter");
  await page.waitForURL(targets[place]);
  await page.locator('.outline [href="#pilot"][aria-current=true]').waitFor({ state: "attached" });

  const scrolled = await page.evaluate(() => scrollY);
  await field(page, "Search the manual").fill("trajectroy");
  await page.locator("mark", { hasText: "trajectory" }).first().waitFor();
  await field(page, "Search the manual").fill("zzzzqq");
  await page.getByText('Nothing in the manual matches "zzzzqq".').waitFor();
  assert.equal(await page.evaluate(() => scrollY), scrolled);
});

test("the manual and the playground keep one theme", async (t) => {
  const page = await openManual(t);
  await button(page, "Switch between light and dark").click();
  await link(page, "Playground").first().click();
  await page.locator(".clock").waitFor();
  assert.equal(await theme(page), "dark");
  await button(page, "Switch between light and dark").click();
  await page.goBack();
  await page.waitForSelector("html[data-theme=light] article");
});

test("on a phone, Next leads through every page, and none is wider than the screen", async (t) => {
  const page = await openManual(t, { viewport: PHONE });
  await button(page, "Pages").click();
  await checkAccessibility(page, "the list of pages");
  const listed = page.getByRole("navigation", { name: "Manual" }).getByRole("link");
  const addresses = await listed.evaluateAll((all) => all.map(({ href }) => href));
  await listed.nth(1).click();
  await page.waitForURL(addresses[1]);
  await checkAccessibility(page, "a page");

  for (const [at, address] of addresses.entries()) {
    await page.goto(address);
    assert.equal(await page.locator("html").evaluate(overflow), 0, address);
    const next = await page.evaluate(() => document.querySelector("[rel=next]")?.href);
    assert.equal(next, addresses[at + 1]);
  }
});

test("jink serve has the manual", async (t) => {
  const page = await open(t);
  await link(page, "Manual").click();
  await field(page, "Search the manual").fill("lidar");
  await page.getByRole("option").first().click();
  await page.waitForURL(`${rig.server.address}manual/**/*.html*`);
});
