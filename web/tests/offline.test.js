/** The static site with its server stopped, and when a new version replaces it. */

import assert from "node:assert/strict";
import { test } from "node:test";
import { builtSite, host } from "./staticHost.js";
import { choose, field, open, reflown, rig } from "./user.js";

const WORKER = "service-worker.js";
const versionOf = (page) => page.locator("meta[name=jink-version]").getAttribute("content");
const saved = (page) => page.waitForFunction(() => navigator.serviceWorker.controller);
const cachedFiles = (page) =>
  page.evaluate(async () => {
    const copies = await Promise.all((await caches.keys()).map((name) => caches.open(name)));
    return Promise.all(copies.map(async (copy) => (await copy.keys()).length));
  });

/** A host, and a browser that has been there once. */
async function visited(t) {
  const [site, context] = [await host(t), await rig.browser.newContext()];
  const page = await open(t, { url: site.address, context });
  t.after(() => context.close());
  await saved(page);
  return { site, context, page };
}

/** The built site as another version, in which every script has another name. */
function release(version) {
  const files = builtSite();
  const [, old] = /"version":"(\w+)"/.exec(files.get(WORKER));
  const rename = (text) => text.replace(/(-[\w-]{8})\.js\b/g, `$1-${version}.js`);
  const change = (name, bytes) =>
    /\.(js|html)$/.test(name) ? rename(String(bytes)).replaceAll(old, version) : bytes;
  return new Map([...files].map(([name, bytes]) => [rename(name), change(name, bytes)]));
}

/** Has the browser look for a new worker. Returns the state in which that ends. */
const update = (page) =>
  page.evaluate(async () => {
    const { installing } = await (await navigator.serviceWorker.ready).update();
    while (!["activated", "redundant"].includes(installing.state))
      await new Promise((resume) => (installing.onstatechange = resume));
    return installing.state;
  });

test("after one visit, the networks, the lessons and the manual work with no server", async (t) => {
  const { site, context, page: first } = await visited(t);
  const early = site.asked.slice(0, site.asked.indexOf(WORKER));
  assert.deepEqual(
    early.filter((name) => /manual|onnx|network|search/.test(name)),
    [],
  );
  await first.close();
  site.stop();

  const page = await open(t, { url: `${site.address}?from=mail#lesson=dodging`, context });
  await page.locator(".lesson").waitFor();
  await choose(page, "Edit");
  await choose(page, "TOML");
  const scenario = 'format = 1\nduration = 0.3\n[pilot]\nmethod = "yopo"\nsensing = "camera"';
  await reflown(page, () => field(page, "The scenario's TOML").fill(scenario));

  await page.getByRole("link", { name: "Manual", exact: true }).click();
  await field(page, "Search the manual").fill("lidar");
  await page.getByRole("option").first().click();
  await page.waitForURL("**/*.html*");
  await page.getByText("They work offline.").waitFor();
  await assert.rejects(page.goto(`${site.address}api/flights`), /REFUSED/);
});

test("a new version shows at once, and replaces the saved one only when it is whole", async (t) => {
  const { site, context, page } = await visited(t);
  const [first, [count]] = [await versionOf(page), await cachedFiles(page)];

  // An upload that is half done: one page is still the old one.
  site.files = release("second").set("manual/index.html", site.files.get("manual/index.html"));
  assert.equal(await update(page), "redundant");
  site.isSilent = true;
  assert.equal(await versionOf(await open(t, { url: site.address, context })), first);
  site.isSilent = false;

  site.files = release("third");
  site.asked.length = 0;
  assert.equal(await update(page), "activated");
  assert.deepEqual(
    site.asked.filter((name) => /\.(wasm|onnx)$/.test(name)),
    [],
  );
  assert.deepEqual(await cachedFiles(page), [count, count]);
  // The first tab still gets its own version's editor, which the server no longer has.
  await choose(page, "Edit");
  await choose(page, "TOML");
  await field(page, "The scenario's TOML").waitFor();

  site.files = release("fourth");
  site.files.delete([...site.files.keys()].find((name) => name.startsWith("assets/video")));
  assert.equal(await versionOf(await open(t, { url: site.address, context })), "fourth");
  site.stop();
  assert.equal(await versionOf(await open(t, { url: site.address, context })), "third");
});

test("when jink serve takes the place of a static host, the worker and its copy go", async (t) => {
  const { site, page } = await visited(t);
  const front = String(site.files.get("index.html"));
  site.files.set("index.html", front.replace("<head>", '<head><meta name="jink-server" />'));
  site.files.set("api/flights", "[]");
  await page.reload();
  while ((await cachedFiles(page)).length > 0) await page.waitForTimeout(100);
  assert.equal(await page.evaluate(() => navigator.serviceWorker.getRegistration()), undefined);
});

test("an embedded page, and a browser that saves data, make no copy", async (t) => {
  const site = await host(t);
  const asksForCopy = async (fragment, saveData) => {
    const context = await rig.browser.newContext();
    await context.addInitScript((saveData) => {
      Object.defineProperty(navigator, "connection", { value: { saveData } });
      // A page that has a controller registers at once, so there is no delay to wait out.
      Object.defineProperty(navigator.serviceWorker, "controller", { value: {} });
      navigator.serviceWorker.register = () => (window.hasAsked = true);
    }, saveData);
    const page = await open(t, { url: site.address + fragment, context });
    return page.evaluate(() => window.hasAsked === true).finally(() => context.close());
  };
  assert.equal(await asksForCopy("", false), true);
  assert.equal(await asksForCopy("", true), false);
  assert.equal(await asksForCopy("#embed", false), false);
});
