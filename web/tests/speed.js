/**
 * Times the page in Chromium: its first load, an edit, a frame, and flights by camera.
 *
 *     JINK=../target/release/jink JINK_CHROMIUM=/usr/bin/chromium node tests/speed.js [load] [edit] [frame] [camera] [yopo]
 */

import { readdirSync, readFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { launch, serve } from "./rig.js";

const EXAMPLES = join(import.meta.dirname, "../../examples");
const [server, browser] = [await serve(tmpdir()), await launch()];
const spread = (values) => {
  const sorted = values.toSorted((a, b) => a - b);
  return `median ${sorted[sorted.length >> 1].toFixed(0)}, most ${sorted.at(-1).toFixed(0)}`;
};
const choose = (page, name) => page.getByRole("radio", { name, exact: true }).click();
const flown = (page) => page.waitForSelector("[aria-busy=false][data-digest]", { timeout: 0 });

/** Where there is no GPU, drawing takes the processors from the page. GL=1 leaves it in. */
function withoutDrawing() {
  for (const name of ["drawArrays", "drawArraysInstanced", "clear"])
    WebGL2RenderingContext.prototype[name] = () => {};
}

async function open(files = {}) {
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
  if (!process.env.GL) await page.addInitScript(withoutDrawing);
  await page.goto(server.address);
  await flown(page);
  const chosen = Object.entries(files).map(([name, text]) => ({
    name,
    mimeType: "text/plain",
    buffer: Buffer.from(text),
  }));
  if (chosen.length > 0) {
    await page.locator("input[type=file]").setInputFiles(chosen);
    await page.waitForFunction(() => document.querySelector(".scenarios").value === "");
    await flown(page);
  }
  return page;
}

/** From asking for the page, in a fresh profile, until its clock has moved. */
async function load() {
  const [times, sizes] = [[], new Map()];
  for (let round = 0; round < 5; round++) {
    const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
    page.on("request", (request) => sizes.set(request.url(), 0));
    await page.goto(server.address, { waitUntil: "commit" });
    const flying = await page.waitForFunction(
      () => parseFloat(document.querySelector(".clock")?.textContent) > 0 && performance.now(),
    );
    times.push(await flying.jsonValue());
    await page.close();
  }
  for (const url of sizes.keys()) sizes.set(url, gzipSync(await (await fetch(url)).bytes()).length);
  const total = [...sizes.values()].reduce((sum, size) => sum + size);
  console.log(
    `first load: ${(total / 1e6).toFixed(2)} MB gzipped in ${sizes.size} files; flying after ${spread(times)} ms`,
  );
}

/** From entering a number in the inspector until the whole new flight and its verdict are on the page. */
async function edit() {
  for (const name of readdirSync(EXAMPLES).filter((name) => name.endsWith(".toml"))) {
    const text = readFileSync(join(EXAMPLES, name), "utf8");
    if (/sensing = "(camera|lidar)"/.test(text)) continue;
    const page = await open({ [name]: text.replace('"positions"', '"states"') });
    await page.keyboard.press("Space");
    await choose(page, "Edit");
    const times = [];
    for (let round = 1; round <= 5; round++) {
      await page.waitForTimeout(400);
      await page.getByLabel("Wind x").fill(String(round / 10));
      times.push(await page.evaluate(timeEntering));
    }
    console.log(`edit, ${name}: ${spread(times)} ms`);
    await page.close();
  }
}

function timeEntering() {
  const verdict = document.querySelector(".verdict");
  const [before, began] = [verdict.dataset.digest, performance.now()];
  document.activeElement.dispatchEvent(new Event("change", { bubbles: true }));
  return new Promise((resolve) => {
    const check = () =>
      verdict.dataset.digest &&
      verdict.dataset.digest !== before &&
      resolve(performance.now() - began);
    new MutationObserver(check).observe(verdict, { attributes: true });
  });
}

/** The processor time of the page's own thread while it plays in both views. With no GPU, that thread also paints the 2D view and copies the 3D one. */
async function frame() {
  const start = "format = 1\ntask.goal = [30, 0, 1.5]\nball = [{ at = 2 }, { at = 5 }]\n";
  const place = (number) => [
    ((number * 0.754877) % 1) * 70 - 20,
    ((number * 0.56984) % 1) * 70 - 35,
  ];
  const spots = Array.from({ length: 520 }, (_, number) => place(number))
    .filter(([x, y]) => Math.hypot(x, y) > 2 && Math.hypot(x - 30, y) > 2)
    .slice(0, 500);
  const trees = spots.map(([x, y]) => `[[obstacle]]\nposition = [${x}, ${y}, 0]\n`).join("");
  // Rings a tenth of a metre apart, so that the simulator's thinning keeps nearly every point.
  const ring = (x, y, at) =>
    `${x + 0.2 * Math.cos(0.628 * at)} ${y + 0.2 * Math.sin(0.628 * at)} ${0.11 * Math.floor(at / 10)}\n`;
  const cloud = `FIELDS x y z\nPOINTS 200000\nDATA ascii\n${spots.map(([x, y]) => Array.from({ length: 400 }, (_, at) => ring(x, y, at)).join("")).join("")}`;
  const worlds = {
    "500 trees": { "trees.toml": start + trees },
    "200,000 points": {
      "cloud.toml": `${start}obstacle = [{ file = "cloud.pcd" }]`,
      "cloud.pcd": cloud,
    },
  };
  for (const [name, files] of Object.entries(worlds)) {
    const page = await open(files);
    const devtools = await page.context().newCDPSession(page);
    await devtools.send("Performance.enable", { timeDomain: "threadTicks" });
    const busy = async () => {
      const { metrics } = await devtools.send("Performance.getMetrics");
      const sum = (...parts) =>
        metrics
          .filter(({ name }) => parts.some((part) => name === `${part}Duration`))
          .reduce((total, { value }) => total + value, 0);
      return [sum("Script", "RecalcStyle", "Layout"), sum("Task")];
    };
    const frames = (count) =>
      page.evaluate(async (count) => {
        while (count-- > 0) await new Promise(requestAnimationFrame);
      }, count);
    for (const mode of ["Fly", "Edit"]) {
      await choose(page, mode);
      await page.getByLabel("Back to the start").click();
      await frames(10);
      const before = await busy();
      await frames(50);
      const [own, all] = (await busy()).map((after, at) => (20 * (after - before[at])).toFixed(1));
      console.log(
        `frame, ${name}, ${mode}: ${own} ms of script, style and layout; ${all} ms with painting`,
      );
    }
    await page.close();
  }
}

/** The seconds from choosing an example until its verdict shows, and those that it lasts. */
async function timedFlight(page, name) {
  const began = performance.now();
  await page.getByLabel("Scenario").selectOption(name);
  await page.getByLabel("Pause").click();
  await flown(page);
  const wall = (performance.now() - began) / 1000;
  return [wall, Number(await page.getByLabel("Time").getAttribute("max"))];
}

/** A flight that runs the detector. */
async function camera() {
  for (let round = 0; round < 3; round++) {
    const page = await open();
    const [wall, length] = await timedFlight(page, "camera.toml");
    console.log(
      `camera: ${length} s in ${wall.toFixed(1)} s, ${(length / wall).toFixed(1)} times real time`,
    );
    await page.close();
  }
}

/** What `yopo` takes for a frame, and whether a whole flight keeps up with its 30 Hz camera. */
async function yopo() {
  for (const name of ["yopo-forest.toml", "yopo-follow.toml"]) {
    const page = await open();
    const [wall, length] = await timedFlight(page, name);
    const plans = [];
    for (let tenths = 5; tenths < 10 * length; tenths += 2) {
      await page.getByLabel("Time", { exact: true }).fill(`${tenths / 10}`);
      await page.evaluate(() => new Promise(requestAnimationFrame));
      const parts = await page.locator(".findings dd").last().textContent();
      plans.push(parts.match(/[\d.]+/g).reduce((sum, part) => sum + Number(part), 0));
    }
    const median = plans.toSorted((a, b) => a - b)[plans.length >> 1].toFixed(1);
    console.log(
      `yopo, ${name}: ${median} ms a frame; ${((30 * length) / wall).toFixed(0)} frames a second with the simulator`,
    );
    await page.close();
  }
}

try {
  const chosen = process.argv.slice(2);
  for (const part of [load, edit, frame, camera, yopo])
    if (chosen.length === 0 || chosen.includes(part.name)) await part();
} finally {
  await browser.close();
  await server.kill();
}
