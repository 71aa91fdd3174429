/** Drops ROS bags on the page. `cargo xtask test` sets JINK, JINK_PYTHON and JINK_CHROMIUM. */

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { launch, serve } from "./rig.js";

const { JINK, JINK_PYTHON } = process.env;
const root = join(import.meta.dirname, "../..");
const folder = mkdtempSync(join(tmpdir(), "jink-"));
let browser, server, page;

before(async () => {
  const run = (program, ...words) => execFileSync(program, words, { cwd: folder, stdio: "pipe" });
  run(JINK, "run", join(root, "checks/bags/flight.toml"), "--frames=frames");
  const writer = join(root, "checks/bags/bag_writer.py");
  run(JINK_PYTHON, writer, "frames", "throw.bag", "--container=ros1 lz4");
  run(JINK_PYTHON, writer, "frames", "cloud", "--container=sqlite", "--depth=cloud");
  run(JINK_PYTHON, writer, "frames", "image", "--container=mcap file");
  [browser, server] = [await launch(), await serve(folder)];
  page = await browser.newPage({ viewport: { width: 1200, height: 700 } });
  page.setDefaultTimeout(60_000);
  await page.goto(server.address);
  await page.getByLabel("2D", { exact: true }).check();
});

after(async () => {
  await browser?.close();
  await server?.kill();
  rmSync(folder, { recursive: true });
});

const give = (...files) => page.locator("header input[type=file]").setInputFiles(files);
const title = (name) => page.locator(".title b").getByText(name).waitFor();

test("a bag shows what the pilot would have seen and planned", async () => {
  await give(join(folder, "throw.bag"));
  await title("throw.bag");
  await page.getByRole("status").getByText("what Jink would have seen and planned").waitFor();
  await page
    .getByRole("button", { name: /Dodging|Evading/ })
    .first()
    .click();
  await page.getByAltText("What the camera sees").waitFor();
});

test("a bag with several depth topics asks which to use", async () => {
  await give(join(folder, "cloud/cloud.db3"), join(folder, "image/image.mcap.zstd"));
  const card = page.getByRole("region", { name: "Opening a bag" });
  await card.getByText("has the depth?").waitFor();
  assert.deepEqual(await card.getByRole("button").allTextContents(), [
    "/camera/depth/image_rect_raw",
    "/camera/depth/points",
    "Cancel",
  ]);
  await card.getByRole("button", { name: "/camera/depth/points" }).click();
  await title("cloud.db3");
});

test("a bag that is cut short says so, and one with nothing in it is refused by name", async () => {
  const whole = readFileSync(join(folder, "throw.bag"));
  await give({ name: "cut.bag", mimeType: "", buffer: whole.subarray(0, whole.length / 2) });
  await page.getByRole("status").getByText("The bag is cut short").waitFor();
  await give({ name: "empty.bag", mimeType: "", buffer: whole.subarray(0, 100) });
  await page.getByRole("alert").getByText("empty.bag: this bag holds no messages").waitFor();
  await title("cut.bag");
});
