/** Watching a flight and playing along, in Chromium. `cargo xtask test` sets JINK and JINK_CHROMIUM. */

import assert from "node:assert/strict";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { host } from "./staticHost.js";
import {
  button,
  choose,
  clock,
  drag,
  drop,
  EXAMPLES,
  field,
  fromMenu,
  natively,
  open,
  picture,
  reflown,
  rig,
  scratch,
  seek,
  settled,
  spot,
  verdict,
} from "./user.js";

const pick = (page, name, label) => reflown(page, () => field(page, name).selectOption({ label }));

/** Turns the layers off one by one. Each must change both views. */
async function expectEachToShow(page, layers) {
  const both = async () => [await picture(page, "space"), await picture(page, "flat")];
  let before = await both();
  for (const layer of layers) {
    await field(page, layer).uncheck();
    const after = await both();
    assert.ok(!after[0].equals(before[0]) && !after[1].equals(before[1]), layer);
    before = after;
  }
  for (const layer of layers) await field(page, layer).check();
}

const HOVER = { "still.toml": "format = 1\nduration = 5\n" };

test("every example gives the same bits in Chromium as natively", async (t) => {
  const page = await open(t);
  const scenarios = readdirSync(EXAMPLES).filter((name) => name.endsWith(".toml"));
  for (const name of scenarios) {
    const text = readFileSync(join(EXAMPLES, name), "utf8");
    let native;
    const shown = await reflown(page, async () => {
      await field(page, "Scenario").selectOption(name);
      await button(page, "Pause").click();
      native = natively(join(EXAMPLES, name));
    });
    assert.equal(shown.outcome, native.outcome, name);
    assert.ok(shown.text.endsWith(native.failure?.sentence ?? ""), name);
    // A network's sums are rounded differently by different vector instructions.
    if (!/"yo[lp]o"/.test(text)) assert.equal(shown.digest, native.digest, name);
  }
  assert.ok(scenarios.length >= 7);
});

test("it pauses, scrubs, plays in slow motion and goes to its marks", async (t) => {
  const page = await open(t);
  await seek(page, 0.5);
  await page.getByText("On course").waitFor();
  const calm = await picture(page, "flat");
  await seek(page, 1.5);
  await page.getByText("Dodging").waitFor();
  assert.equal(await clock(page), 1.5);
  assert.notDeepEqual(await picture(page, "flat"), calm);

  // A control that was clicked does not keep the keys.
  await choose(page, "0.1×");
  await page.waitForFunction(() => document.activeElement === document.body);
  await page.keyboard.press("ArrowRight");
  await page.getByText("1.52 s").waitFor();
  const began = performance.now();
  await button(page, "Play").click();
  await page.waitForFunction(() => parseFloat(document.querySelector(".clock").textContent) > 1.57);
  assert.ok((await clock(page)) - 1.52 < (0.15 * (performance.now() - began)) / 1000);

  await button(page, "Plots").click();
  const times = [];
  for (const mark of ["Throw", "First seen", "Closest approach"]) {
    await seek(page, 4);
    await page.getByText("4.00 s").waitFor();
    await button(page, mark).click();
    await page.getByText("4.00 s").waitFor({ state: "hidden" });
    times.push(await clock(page));
  }
  assert.ok(times[0] === 4.5 && times[1] > 4.5 && times[1] < 4.6 && times[2] > 4.9, String(times));
  // The nearest pass is 0.82 m between centres, and the two bodies take 0.23 m of that.
  assert.match(
    await field(page, "Plots").textContent(),
    /Clearance0\.5\d m.*Speed.*Acceleration.*Planning time/,
  );
});

test("the legend lists only the layers that are drawn at the playhead", async (t) => {
  const page = await open(t, { viewport: { width: 1300, height: 830 } });
  const row = (name) => page.locator(".legend").getByText(name, { exact: true });
  await seek(page, 1.26);
  await row("Safe choices").waitFor({ state: "attached" });
  await row("Corridor").waitFor({ state: "detached" });
  await seek(page, 0.2);
  await row("Safe choices").waitFor({ state: "detached" });
  await row("Tracks").waitFor({ state: "detached" });
  assert.deepEqual(await page.locator(".legend label").allTextContents(), [
    "Trajectory",
    "Search",
    "Corridor",
  ]);
});

test("each layer shows in both views, and each camera shows something else", async (t) => {
  const page = await open(t, { space: true, viewport: { width: 1000, height: 600 } });
  await page.getByText("Layers").click();
  await seek(page, 1.26);
  await page.getByText("Dodging").waitFor();
  await expectEachToShow(page, ["Safe choices", "Blocked choices"]);
  await pick(page, "Method", "minco");
  await seek(page, 1.35);
  await page.getByText("Dodging").waitFor();
  await expectEachToShow(page, [
    "Trajectory",
    "Tracks",
    "Predictions",
    "Search",
    "Corridor",
    "Escapes",
  ]);
  for (const [pane, cameras] of [
    ["space", ["Chase", "Onboard", "Orbit"]],
    ["flat", ["Side", "Top"]],
  ]) {
    const pictures = new Set();
    for (const camera of cameras) {
      await choose(page, camera);
      pictures.add((await picture(page, pane)).toString("base64"));
    }
    assert.equal(pictures.size, cameras.length);
  }

  const looking = join(import.meta.dirname, "../src/lessons/files/looking.toml");
  const [, lesson] = readFileSync(looking, "utf8").split("'''");
  for (const [file, text, time, layers] of [
    ["pyramids.toml", null, 1.6, ["Pyramids", "Safe choices"]],
    [
      "head.toml",
      lesson.replace("duration = 12.0", "duration = 2.6") +
        "[[obstacle]]\nposition = [2.5, 0.9, 0]",
      2.5,
      ["Freshness", "Clearance"],
    ],
    ["catch-d.toml", null, 1, ["Reachable", "Ball's path"]],
  ]) {
    await reflown(page, async () => {
      await drop(page, { [file]: text ?? readFileSync(join(EXAMPLES, file), "utf8") });
      await button(page, "Pause").click();
    });
    await seek(page, time);
    await expectEachToShow(page, layers);
  }
  assert.deepEqual(await field(page, "Method").locator("option").allTextContents(), [
    "jink",
    "shortest",
    "fastest",
    "chase",
    "none",
  ]);
});

test("the method that ignores balls is hit and blamed, and undo takes that back", async (t) => {
  const page = await open(t);
  assert.match(
    (await pick(page, "Method", "none")).text,
    /^collision .* The planner's fault: the pilot knew of ball0 from 4\.\d m/,
  );
  assert.equal((await reflown(page, () => button(page, "Undo").click())).outcome, "success");
});

for (const [pane, from] of [
  ["flat", [0.75, 0.3]],
  ["space", [0.92, 0.42]],
]) {
  test(`a ball dragged in the ${pane} view is dodged, and the saved scenario flies the same`, async (t) => {
    const page = await open(t, { space: pane === "space" });
    await reflown(page, () => drop(page, HOVER));
    await seek(page, 1);
    const ends = [await spot(page, pane, ...from), await spot(page, pane, 0.5, 0.5)];
    const shown = await reflown(page, () =>
      drag(page, ...ends, () => page.getByText("Let go to throw at the quadrotor").waitFor()),
    );
    assert.match(shown.text, /^success .* The nearest pass was ball0/);
    assert.equal(natively((await fromMenu(page, "Save")).path).digest, shown.digest);
  });
}

for (const [example, tool, written] of [
  ["Balls among trees", "Goal", /\[\[redirect]]\nat = 3\.02/],
  ["Follow a runner", "Steer", /steer = \[\{ at = 3\.02/],
]) {
  test(`a click with ${tool} is kept in the scenario, and replays`, async (t) => {
    const page = await open(t);
    if (tool === "Steer") await pick(page, "Scenario", example);
    await seek(page, 3);
    await choose(page, tool);
    const place = await spot(page, "flat", 0.6, 0.2);
    const shown = await reflown(page, () => page.mouse.click(...place));
    const { path, bytes } = await fromMenu(page, "Save");
    assert.match(String(bytes), written);
    assert.equal(natively(path).digest, shown.digest);
  });
}

test("a recorded throw and a cloud that are dropped on the page join the scenario", async (t) => {
  const page = await open(t);
  await reflown(page, () => drop(page, HOVER));
  await seek(page, 1);
  const throwFile = { "my throw.CSV": readFileSync(join(EXAMPLES, "lob.csv"), "utf8") };
  assert.match((await reflown(page, () => drop(page, throwFile))).text, /^success .* ball0/);
  assert.equal((await pick(page, "Method", "none")).outcome, "collision");

  await reflown(page, () => drop(page, { "far.toml": "format = 1\ntask.goal = [6, 0, 1.5]" }));
  const cloud = { "post.pcd": "FIELDS x y z\nPOINTS 2\nDATA ascii\n3 0 1.4\n3 0.1 1.6\n" };
  assert.equal((await reflown(page, () => drop(page, cloud))).outcome, "success");
});

test("a dropped survey is brought to the vehicle", async (t) => {
  const page = await open(t);
  await reflown(page, () => drop(page, HOVER));
  const survey = join(EXAMPLES, "../formats/tests/stored/format-6.laz");
  await page.locator("header input[type=file]").setInputFiles(survey);
  // Its points are too far apart to change the flight, so there is no new digest to wait for.
  await page.getByRole("button", { name: "Undo", disabled: false }).waitFor();
  assert.equal(await page.getByRole("alert").count(), 0);
  const { bytes } = await fromMenu(page, "Save");
  assert.match(String(bytes), /recentre = true/);
});

test("a dropped mesh is drawn in both views, and is flown round as it is natively", async (t) => {
  const page = await open(t, { space: true, viewport: { width: 1000, height: 620 } });
  const scenario = `format = 1
    task.goal = [5, 0, 1.5]
    pilot = { sensing = "camera", detector = "colour" }`;
  await reflown(page, () => drop(page, { "yard.toml": scenario }));
  await button(page, "Pause").click();
  const views = async () => {
    await seek(page, 0);
    return [await picture(page, "space"), await picture(page, "flat")];
  };
  const before = await views();

  // A sheet across the way. glTF has y up, and this one has its buffer in a second file.
  const gltf = JSON.stringify({
    asset: { version: "2.0" },
    nodes: [{ mesh: 0, translation: [3, 0, -0.7] }],
    meshes: [{ primitives: [{ attributes: { POSITION: 0 }, mode: 5 }] }],
    accessors: [{ bufferView: 0, componentType: 5121, count: 4, type: "VEC3" }],
    bufferViews: [{ buffer: 0, byteLength: 12 }],
    buffers: [{ uri: "the%20data.bin", byteLength: 12 }],
  });
  const buffer = String.fromCharCode(0, 0, 0, 0, 0, 1, 0, 4, 0, 0, 4, 1);
  const files = { "wall.gltf": gltf, "the data.bin": buffer };
  const shown = await reflown(page, () => drop(page, files));
  assert.equal(shown.outcome, "success");
  if (await button(page, "Pause").isVisible()) await button(page, "Pause").click();
  (await views()).forEach((image, at) => assert.ok(!image.equals(before[at])));

  files["yard.toml"] = `${scenario}\nobstacle = [{ file = "wall.gltf" }]`;
  for (const [name, text] of Object.entries(files)) writeFileSync(join(scratch, name), text);
  assert.equal(natively(join(scratch, "yard.toml")).digest, shown.digest);
});

test("a building that is dropped on the start is taken, and the start is moved out of it", async (t) => {
  const page = await open(t);
  await reflown(page, () => drop(page, { "empty.toml": "format = 1\nduration = 1" }));
  const house = readFileSync(join(EXAMPLES, "building/house.obj"), "utf8");
  assert.equal((await reflown(page, () => drop(page, { "house.obj": house }))).outcome, "success");
  await choose(page, "Edit");
  await choose(page, "TOML");
  await page.locator(".cm-line").getByText("house.obj").waitFor();
  assert.match(await page.locator(".cm-content").textContent(), /position = \[-2, -2, 1.5\]/);
});

test("with a camera it shows both images and what it found, and a dropped model is run", async (t) => {
  const page = await open(t);
  const scenario = "format = 1\nduration = 1.6\nball = [{ at = 0.6, offset = [5, 0.5, 0] }]";
  await reflown(page, () => drop(page, { "ahead.toml": scenario }));
  await button(page, "Pause").click();
  assert.equal((await pick(page, "Sensing", "camera")).outcome, "success");

  const images = async () => [await picture(page, "colour"), await picture(page, "depth")];
  await seek(page, 0.3);
  await page.getByText("0 tracked as moving").waitFor();
  const before = await images();
  await seek(page, 0.8);
  await page.getByText("1 tracked as moving").waitFor();
  (await images()).forEach((image, at) => assert.ok(!image.equals(before[at])));

  assert.equal((await reflown(page, () => choose(page, "Cloud"))).outcome, "collision");
  await drop(page, { "junk.onnx": "junk" });
  await page.getByRole("alert").getByText("junk.onnx: this is not an ONNX model").waitFor();
  const model = join(import.meta.dirname, "../../inference/models/tennis.onnx");
  const own = await reflown(page, () => page.locator("input[type=file]").setInputFiles(model));
  assert.equal(own.outcome, "success");
});

test("a late throw resumes from a saved state, with other workers rendering, as it flies natively", async (t) => {
  const page = await open(t, { cores: 4 });
  const scenario = `format = 1
    duration = 6
    pilot = { sensing = "camera", detector = "colour" }
    camera = { width = 212, height = 120, aligned = 0 }`;
  await reflown(page, () => drop(page, { "late.toml": scenario }));
  await button(page, "Pause").click();
  await seek(page, 4);
  const ends = [await spot(page, "flat", 0.7, 0.5), await spot(page, "flat", 0.5, 0.5)];
  const shown = await reflown(page, () => drag(page, ...ends));
  assert.match(shown.text, /ball0/);
  assert.equal(natively((await fromMenu(page, "Save")).path).digest, shown.digest);
  assert.ok(page.workers().length >= 3);
});

test("cameras and a lidar are added and removed in the editor", async (t) => {
  const page = await open(t);
  const scenario = `format = 1
    duration = 1.5
    task.goal = [6, 0, 1.5]
    pilot = { sensing = "camera", detector = "cloud" }
    walker = [{ path = [[-1.6, 0.6], [9, 0]], speed = 3 }]
    [camera]
    width = 160
    height = 90`;
  await reflown(page, () => drop(page, { "rig.toml": scenario }));
  await choose(page, "Edit");
  const group = async (title) => {
    const found = page.locator("details", { has: page.locator(`summary:text-is("${title}")`) });
    if ((await found.getAttribute("open")) === null) await found.locator("summary").click();
    return found;
  };
  await button(await group("Camera"), "Add a camera").click();
  await button(await group("Camera 0"), "Add a camera").click();
  await button(await group("Camera 0"), "Add a lidar").click();
  await group("Lidar");
  await button(await group("Camera 1"), "Remove").click();
  const shown = await settled(page);
  const { path, bytes } = await fromMenu(page, "Save");
  const text = String(bytes);
  assert.equal(text.match(/\[\[camera]]/g).length, 2);
  assert.match(text, /yaw = 180\nforward = -0\.1\n[^]*\[lidar]/);
  assert.equal(natively(path).digest, shown.digest);
});

test("a bad file is explained, and the flight on show stays", async (t) => {
  const page = await open(t);
  const { digest } = await verdict(page);
  for (const [name, text, message] of [
    ["bad.csv", "t,x,y,z\n0,1,1,1\n1,?,1,1", "bad.csv: line 3: `x` is `?`, not a number"],
    ["bad.toml", "format = 1\nsead = 2", "bad.toml: line 2, column 1: unknown key `sead`"],
    ["far.toml", "format = 1\n[[ball]]\nrecording = 'a.csv'", "drop it together with the scenario"],
    ["bad.pcd", "FIELDS x y z\nPOINTS 2\nDATA ascii\n3 0", "bad.pcd: "],
    ["bad.obj", "v 0 0 0\nf 1 2 3", "bad.obj: line 2: this face names vertex 2"],
    ["cat.png", "", "cat.png: the page opens scenarios"],
    ["cat.mp4", "\0\0\0 ftypisom", "ffmpeg -i cat.mp4"],
  ]) {
    await drop(page, { [name]: text });
    await page.getByRole("alert").getByText(message).waitFor();
    assert.equal((await verdict(page)).digest, digest);
  }
  assert.ok(await button(page, "Undo").isDisabled());

  await drop(page, { "bad.toml": "format = 1\nsead = 2" });
  await button(page, "Fix it here").click();
  assert.equal(await page.locator(".cm-line:has(.cm-lintRange-error)").textContent(), "sead = 2");
});

test("as static files under any path and without WebGL, it flies in 2D on under 1.5 MB", async (t) => {
  const site = await host(t);
  const page = await open(t, { url: site.address, serviceWorkers: "block" });
  await page.getByText("Only the 2D view is shown: this browser has no WebGL 2").waitFor();
  assert.equal((await verdict(page)).outcome, "success");
  const sent = [...new Set(site.asked)].map((name) => site.files.get(name));
  const size = sent.reduce((sum, bytes) => sum + gzipSync(bytes).length, 0);
  assert.ok(size > 5e5 && size < 1.5e6, String(size));
});

test("the server has no other files", async () => {
  const { address } = rig.server;
  assert.equal((await fetch(`${address}Cargo.toml`)).status, 404);
  assert.equal((await fetch(address, { method: "POST" })).status, 405);
});
