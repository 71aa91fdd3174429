/** The playground as a user has it: a server, a browser, and the things that one does on the page. */

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before } from "node:test";
import { launch, serve } from "./rig.js";

export const EXAMPLES = join(import.meta.dirname, "../../examples");
export const scratch = mkdtempSync(join(tmpdir(), "jink-"));
export const rig = {};

before(async () => {
  [rig.server, rig.browser] = await Promise.all([serve(scratch), launch()]);
});

after(async () => {
  await rig.browser?.close();
  await rig.server?.kill();
  rmSync(scratch, { recursive: true });
});

function withoutWebGl() {
  const { getContext } = HTMLCanvasElement.prototype;
  HTMLCanvasElement.prototype.getContext = function (kind, options) {
    return kind === "webgl2" ? null : getContext.call(this, kind, options);
  };
}

/**
 * Opens the page in a fresh profile or else in `context`, paused, with its first flight flown. The test fails if the page logs
 * an error. WebGL is drawn in software here, and slowly, so a test has it only if it asks for `space`. The page is told
 * that it has so many `cores`.
 */
export async function open(
  t,
  { url = rig.server.address, space = false, context = rig.browser, cores = 2, ...options } = {},
) {
  const page = await context.newPage({ viewport: { width: 1200, height: 700 }, ...options });
  const errors = [];
  page.on("pageerror", (error) => errors.push(error.message));
  page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
  t.after(async () => {
    await page.close();
    assert.deepEqual(errors, []);
  });
  page.setDefaultTimeout(60_000);
  if (!space) await page.addInitScript(withoutWebGl);
  await page.addInitScript(
    (value) => Object.defineProperty(navigator, "hardwareConcurrency", { value }),
    cores,
  );
  await page.goto(url);
  await page.locator(".clock").waitFor();
  if (await button(page, "Pause").isVisible()) await page.keyboard.press("Space");
  await page.waitForSelector("[data-digest]");
  return page;
}

export const button = (page, name) => page.getByRole("button", { name, exact: true });
export const choose = (page, name) => page.getByRole("radio", { name, exact: true }).click();
export const field = (page, name) => page.getByLabel(name, { exact: true });
export const clock = async (page) => parseFloat(await page.locator(".clock").textContent());
export const seek = (page, time) => field(page, "Time").fill(String(time));
export const picture = (page, pane) =>
  nextFrame(page).then(() =>
    page.locator(`.${pane} canvas`).first().screenshot({ style: ".card, .hint { opacity: 0 }" }),
  );
/** Found and read in one step, since a new flight can take it away between two. */
export async function verdict(page) {
  const found = await page.waitForFunction(() => {
    const shown = document.querySelector(".verdict[data-digest]");
    return shown && { ...shown.dataset, text: shown.textContent };
  });
  return found.jsonValue();
}
export const natively = (...command) =>
  JSON.parse(execFileSync(process.env.JINK, ["run", ...command, "--json"], { stdio: "pipe" }));

/** Does something that changes the flight, and returns the new one's verdict. */
export async function reflown(page, act) {
  const { digest } = await verdict(page);
  await act();
  await page.waitForSelector(`[aria-busy=false][data-digest]:not([data-digest="${digest}"])`, {
    timeout: 120_000,
  });
  return verdict(page);
}

/** The page shows what was done to it on its next frame. */
export const nextFrame = (page) =>
  page.evaluate(() => new Promise((resume) => requestAnimationFrame(() => setTimeout(resume))));

/** The verdict, once it is that of the present text. */
export async function settled(page) {
  await nextFrame(page);
  await page.waitForSelector("[aria-busy=false][data-digest]");
  return verdict(page);
}

export async function type(page, name, text) {
  await field(page, name).click();
  await page.keyboard.press("Control+a");
  await page.keyboard.type(`${text}\n`);
}

/** The place in a pane that is these shares across and down it. */
export async function spot(page, pane, across, down) {
  await nextFrame(page);
  const { x, y, width, height } = await page.locator(`.${pane} canvas`).boundingBox();
  return [x + across * width, y + down * height];
}

export async function drag(page, from, to, whileDown) {
  await page.mouse.move(...from);
  await page.mouse.down();
  await page.mouse.move(...to, { steps: 3 });
  await whileDown?.();
  await page.mouse.up();
}

export async function drop(page, files) {
  const dataTransfer = await page.evaluateHandle((files) => {
    const transfer = new DataTransfer();
    for (const [name, text] of Object.entries(files)) transfer.items.add(new File([text], name));
    return transfer;
  }, files);
  await page.dispatchEvent("main", "drop", { dataTransfer });
}

/** Chooses from the File menu something that downloads. Returns the file's path and its bytes. */
export async function fromMenu(page, name) {
  await page.getByText("File", { exact: true }).click();
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("button", { name }).click(),
  ]);
  const path = join(scratch, download.suggestedFilename());
  await download.saveAs(path);
  return { path, bytes: readFileSync(path) };
}

export async function shareLink(page) {
  await button(page, "Share").click();
  const link = await field(page, "Link").inputValue();
  await button(page, "Done").click();
  return link;
}
