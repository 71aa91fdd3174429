/** Drives the built page in Chromium. `cargo xtask test` sets JINK and JINK_CHROMIUM. */

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { launch, serve } from "./rig.js";

const { JINK } = process.env;
const EXAMPLES = join(import.meta.dirname, "../../examples");
const scratch = mkdtempSync(join(tmpdir(), "jink-"));
let server, address, browser;

before(async () => {
  server = await serve(scratch);
  address = server.address;
  browser = await launch();
});

after(async () => {
  await browser?.close();
  await server?.kill();
  rmSync(scratch, { recursive: true });
});

const natively = (file) => JSON.parse(execFileSync(JINK, ["run", file, "--json"]));
const clock = async (page) => parseFloat(await page.locator(".clock").textContent());
const picture = (page, pane) => page.locator(`.${pane} canvas`).screenshot();

/** Opens the page, paused, with its first flight flown. The test fails if the page logs an error. */
async function open(t, { url = address, prepare } = {}) {
  const page = await browser.newPage({ viewport: { width: 1100, height: 640 } });
  const errors = [];
  page.on("pageerror", (error) => errors.push(error.message));
  page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
  t.after(async () => {
    await page.close();
    assert.deepEqual(errors, []);
  });
  if (prepare) await page.addInitScript(prepare);
  await page.goto(url);
  await page.waitForFunction(() => parseFloat(document.querySelector(".clock")?.textContent) > 0);
  await page.getByLabel("Pause").click();
  await page.waitForSelector("[data-digest]");
  return page;
}

/** Does something that changes the flight, and returns the new one's verdict. */
async function reflown(page, act) {
  const verdict = page.getByRole("status");
  const before = await verdict.getAttribute("data-digest");
  await act();
  await page.waitForSelector(`[data-digest]:not([data-digest="${before}"])`, { timeout: 120_000 });
  return verdict.evaluate(({ dataset, textContent }) => ({ ...dataset, text: textContent }));
}

async function drop(page, files) {
  const dataTransfer = await page.evaluateHandle((files) => {
    const transfer = new DataTransfer();
    for (const [name, text] of Object.entries(files)) transfer.items.add(new File([text], name));
    return transfer;
  }, files);
  await page.dispatchEvent("main", "drop", { dataTransfer });
}

/** Turns the layers off one by one. Each must change both views. */
async function expectEachToShow(page, layers) {
  // The cards would otherwise be part of the pictures.
  const bare = (pane) =>
    page.locator(`.${pane} canvas`).screenshot({ style: ".card { opacity: 0 }" });
  let before = [await bare("space"), await bare("top")];
  for (const layer of layers) {
    await page.getByLabel(layer, { exact: true }).uncheck();
    const after = [await bare("space"), await bare("top")];
    assert.ok(!after[0].equals(before[0]) && !after[1].equals(before[1]), layer);
    before = after;
  }
}

const HOVER = { "still.toml": "format = 1\nduration = 5\n" };

test("every example gives the same bits in Chromium as natively", async (t) => {
  const page = await open(t);
  const scenarios = readdirSync(EXAMPLES).filter((name) => name.endsWith(".toml"));
  for (const name of scenarios) {
    const native = natively(join(EXAMPLES, name));
    const shown = await reflown(page, () =>
      page.getByLabel("Scenario").selectOption({ label: native.name }),
    );
    assert.equal(shown.outcome, native.outcome, name);
    // A network's sums are rounded differently by different vector instructions.
    const hasNetwork = readFileSync(join(EXAMPLES, name), "utf8").includes('detector = "yolo"');
    if (!hasNetwork) assert.equal(shown.digest, native.digest, name);
  }
  assert.ok(scenarios.length >= 7);
});

test("it pauses, scrubs and plays in slow motion", async (t) => {
  const page = await open(t);
  await page.getByLabel("Time").fill("0.5");
  await page.getByText("On course").waitFor();
  const calm = [await picture(page, "space"), await picture(page, "top")];
  await page.getByLabel("Time").fill("1.5");
  await page.getByText("Dodging").waitFor();
  assert.equal(await clock(page), 1.5);
  assert.notDeepEqual(await picture(page, "space"), calm[0]);
  assert.notDeepEqual(await picture(page, "top"), calm[1]);

  await page.getByLabel("0.1×").check();
  const began = performance.now();
  await page.getByLabel("Play").click();
  await page.waitForFunction(() => parseFloat(document.querySelector(".clock").textContent) > 1.55);
  assert.ok((await clock(page)) - 1.5 < (0.15 * (performance.now() - began)) / 1000);
});

test("the keys work after a click on a control", async (t) => {
  const page = await open(t);
  await page.getByLabel("Time").fill("1");
  await page.getByLabel("0.25×").click();
  await page.waitForFunction(() => document.activeElement === document.body);
  await page.keyboard.press("ArrowRight");
  await page.getByText("1.02 s").waitFor();
  assert.ok(await page.getByLabel("0.25×").isChecked());
});

test("each layer shows in both views", async (t) => {
  const page = await open(t);
  await page.getByLabel("Time").fill("1.35");
  await page.getByText("Dodging").waitFor();
  await expectEachToShow(page, [
    "Trajectory",
    "Tracks",
    "Predictions",
    "Search",
    "Corridor",
    "Escapes",
  ]);
});

for (const [example, time, layers] of [
  ["Forbidden pyramids", "1.6", ["Pyramids", "Safe choices"]],
  ["A turning head", "2.5", ["Freshness", "Safe choices", "Clearance"]],
  ["Catch D: the shortest path", "1", ["Reachable", "Ball's path"]],
]) {
  test(`the workings of "${example}" show in both views`, async (t) => {
    const page = await open(t);
    await reflown(page, () => page.getByLabel("Scenario").selectOption({ label: example }));
    await page.getByLabel("Time").fill(time);
    await expectEachToShow(page, layers);
    const isCatch = example.startsWith("Catch");
    assert.equal(await page.getByLabel("fastest").count(), Number(isCatch));
    assert.equal(await page.getByLabel("minco").count(), Number(!isCatch));
  });
}

test("picking the method that ignores balls gets it hit, and undo takes that back", async (t) => {
  const page = await open(t);
  assert.equal((await reflown(page, () => page.getByLabel("none").click())).outcome, "collision");
  assert.equal((await reflown(page, () => page.getByText("Undo").click())).outcome, "success");
});

for (const [pane, from] of [
  ["top", [0.9, 0.3]],
  ["space", [0.92, 0.42]],
]) {
  test(`a ball dragged in the ${pane} view is dodged, and the saved scenario flies the same`, async (t) => {
    const page = await open(t);
    await reflown(page, () => drop(page, HOVER));
    await page.getByLabel("Time").fill("1");
    const { x, y, width, height } = await page.locator(`.${pane} canvas`).boundingBox();
    const shown = await reflown(page, async () => {
      await page.mouse.move(x + from[0] * width, y + from[1] * height);
      await page.mouse.down();
      await page.mouse.move(x + width / 2, y + height / 2, { steps: 3 });
      await page.getByText("Let go to throw at the quadrotor").waitFor();
      await page.mouse.up();
    });
    assert.match(shown.text, /^success .* The nearest pass was ball0/);

    const [download] = await Promise.all([
      page.waitForEvent("download"),
      page.getByText("Save").click(),
    ]);
    await download.saveAs(join(scratch, "saved.toml"));
    assert.equal(natively(join(scratch, "saved.toml")).digest, shown.digest);
  });
}

test("a recorded throw dropped on the page is flown at the vehicle", async (t) => {
  const page = await open(t);
  await reflown(page, () => drop(page, HOVER));
  const throwFile = { "my throw.CSV": readFileSync(join(EXAMPLES, "lob.csv"), "utf8") };
  assert.match((await reflown(page, () => drop(page, throwFile))).text, /^success .* ball0/);
  assert.equal((await reflown(page, () => page.getByLabel("none").click())).outcome, "collision");
});

test("with a camera it shows both images and what it found, and a dropped model is run", async (t) => {
  const page = await open(t);
  const scenario = "format = 1\nduration = 1.6\nball = [{ at = 0.6, offset = [5, 0.5, 0] }]";
  await reflown(page, () => drop(page, { "ahead.toml": scenario }));
  const seen = await reflown(page, () => page.getByLabel("camera", { exact: true }).click());
  assert.equal(seen.outcome, "success");

  const images = () => Promise.all(["colour", "depth"].map((kind) => picture(page, kind)));
  await page.getByLabel("Time").fill("0.3");
  await page.getByText("0 tracked as moving").waitFor();
  const before = await images();
  await page.getByLabel("Time").fill("0.8");
  await page.getByText("1 tracked as moving").waitFor();
  (await images()).forEach((image, at) => assert.ok(!image.equals(before[at])));

  assert.equal((await reflown(page, () => page.getByLabel("Cloud").click())).outcome, "collision");
  await drop(page, { "junk.onnx": "junk" });
  await page.getByRole("alert").getByText("junk.onnx: this is not an ONNX model").waitFor();
  const model = join(import.meta.dirname, "../../inference/models/tennis.onnx");
  const own = await reflown(page, () => page.locator("input[type=file]").setInputFiles(model));
  assert.equal(own.outcome, "success");
});

test("a bad file is explained, and the flight on show stays", async (t) => {
  const page = await open(t);
  const digest = await page.getByRole("status").getAttribute("data-digest");
  for (const [name, text, message] of [
    ["bad.csv", "t,x,y,z\n0,1,1,1\n1,?,1,1", "bad.csv: line 3: `x` is `?`, not a number"],
    ["bad.toml", "format = 1\nsead = 2", "bad.toml: line 2, column 1: unknown key `sead`"],
    ["far.toml", "format = 1\n[[ball]]\nrecording = 'a.csv'", "drop it together with the scenario"],
    ["cat.png", "", "cat.png: the page opens scenarios"],
  ]) {
    await drop(page, { [name]: text });
    await page.getByRole("alert").getByText(message).waitFor();
    assert.equal(await page.getByRole("status").getAttribute("data-digest"), digest);
  }
});

test("without WebGL it says so, and the 2D view still flies", async (t) => {
  const prepare = () => {
    const { getContext } = HTMLCanvasElement.prototype;
    HTMLCanvasElement.prototype.getContext = function (kind, options) {
      return kind === "webgl2" ? null : getContext.call(this, kind, options);
    };
  };
  const page = await open(t, { prepare });
  await page.getByText("this browser has no WebGL 2").waitFor();
  assert.equal(await page.getByRole("status").getAttribute("data-outcome"), "success");
});

test("it works as static files, under any path", async (t) => {
  const types = { html: "text/html", js: "text/javascript", css: "text/css" };
  const plain = createServer(({ url }, response) => {
    const file = url.replace("/some/where/", "") || "index.html";
    response.setHeader("Content-Type", types[file.split(".").pop()] ?? "application/octet-stream");
    response.end(readFileSync(join(import.meta.dirname, "../dist", file)));
  });
  await once(plain.listen(0, "127.0.0.1"), "listening");
  t.after(() => plain.close().closeAllConnections());

  const page = await open(t, { url: `http://127.0.0.1:${plain.address().port}/some/where/` });
  assert.equal(await page.getByRole("status").getAttribute("data-outcome"), "success");
});

test("the server has no other files", async () => {
  assert.equal((await fetch(`${address}Cargo.toml`)).status, 404);
  assert.equal((await fetch(address, { method: "POST" })).status, 405);
});
