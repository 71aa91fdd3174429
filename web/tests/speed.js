/**
 * Times a camera scenario in Chromium, from choosing it until its verdict shows.
 *
 *     node tests/speed.js ../target/release/jink /usr/bin/chromium
 */

import { spawn } from "node:child_process";
import { once } from "node:events";
import { chromium } from "playwright-core";

const [jink, executablePath] = process.argv.slice(2);
const server = spawn(jink, ["serve", "--port", "0"], { stdio: ["ignore", "pipe", "ignore"] });
const address = /http\S+/.exec(await once(server.stdout, "data"))[0];
const args = ["--enable-unsafe-swiftshader", "--disable-background-networking"];
const browser = await chromium.launch({ executablePath, args });
try {
  for (let round = 0; round < 3; round++) {
    const page = await browser.newPage();
    await page.goto(address);
    await page.getByLabel("Pause").click();
    const first = await page.locator("[data-digest]").getAttribute("data-digest");
    const began = performance.now();
    await page.getByLabel("Scenario").selectOption({ label: "Through the camera" });
    await page.waitForSelector(`[data-digest]:not([data-digest="${first}"])`, { timeout: 0 });
    const wall = (performance.now() - began) / 1000;
    const flown = Number(await page.getByLabel("Time").getAttribute("max"));
    console.log(`${flown} s in ${wall.toFixed(1)} s: ${(flown / wall).toFixed(1)} times real time`);
    await page.close();
  }
} finally {
  await browser.close();
  server.kill();
}
