/** Building, keeping and sharing a scenario, in Chromium. */

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import {
  button,
  choose,
  drag,
  drop,
  field,
  fromMenu,
  natively,
  nextFrame,
  open,
  reflown,
  rig,
  scratch,
  seek,
  settled,
  shareLink,
  spot,
  type,
  verdict,
} from "./user.js";

const number = (page, name) =>
  nextFrame(page).then(async () => Number(await field(page, name).inputValue()));
const items = (page) =>
  nextFrame(page).then(async () =>
    (await field(page, "Selected").locator("option").allTextContents()).slice(1),
  );
const shifted = ([x, y], across, down) => [x + across, y + down];

async function handle(page, pane, name) {
  await settled(page);
  const { x, y, width, height } = await page
    .locator(`.${pane} [data-handle="${name}"] circle`)
    .boundingBox();
  return [x + width / 2, y + height / 2];
}

/** Outlasts the pause between two writes, and then waits for the database to be done with them. */
function autosaved(page) {
  return page.evaluate(async () => {
    await new Promise((resume) => setTimeout(resume, 350));
    const done = (request) =>
      new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
    await done(
      (await done(indexedDB.open("jink"))).transaction("drafts").objectStore("drafts").count(),
    );
  });
}

async function begin(page) {
  await page.getByText("File", { exact: true }).click();
  await reflown(page, () => button(page, "New scenario").click());
  await button(page, "Pause").click();
}

test("with the mouse and keys alone a scenario is built, flown, undone, compared, shared and saved", async (t) => {
  const page = await open(t);
  await begin(page);
  const at = (across, down) => spot(page, "flat", across, down);
  const use = async (tool, from, to) => {
    await choose(page, tool);
    await (to
      ? drag(page, await at(...from), await at(...to))
      : page.mouse.click(...(await at(...from))));
    return settled(page);
  };
  const straight = await use("Goal", [0.85, 0.5]);
  assert.match(straight.text, /^success Reached the goal/);
  const bent = await use("Tree", [0.45, 0.5]);
  assert.notEqual(bent.digest, straight.digest);
  await use("Box", [0.6, 0.3], [0.68, 0.38]);
  await use("Wall", [0.3, 0.66], [0.6, 0.78]);
  assert.ok((await number(page, "Size y")) === 0.2 && (await number(page, "Heading")) < -5);
  await use("Walker", [0.72, 0.2], [0.72, 0.66]);
  await use("Forest", [0.3, 0.15], [0.5, 0.15]);
  const before = await settled(page);
  const thrown = await use("Ball", [0.5, 0.34], [0.33, 0.5]);
  assert.equal(await field(page, "Aim").inputValue(), "lead");
  assert.ok(thrown.outcome === "success" && thrown.digest !== before.digest, thrown.text);
  const all = await items(page);
  assert.ok(all.filter((name) => name.startsWith("Tree")).length > 5, String(all));
  for (const name of ["Start", "Goal", "Box 1", "Box 2", "Walker 0", "Ball 0"])
    assert.ok(all.includes(name), name);

  assert.equal((await reflown(page, () => page.keyboard.press("Control+z"))).digest, before.digest);
  assert.equal(
    (await reflown(page, () => page.keyboard.press("Control+Shift+z"))).digest,
    thrown.digest,
  );

  await choose(page, "Compare");
  await field(page, "none").click();
  await type(page, "Value", "0.6");
  await button(page, "Add this flight").click();
  const table = async (page) => {
    await page.locator("[data-result]").nth(3).waitFor();
    return (await field(page, "Results").locator("tr").allInnerTexts()).filter(
      (row) => !row.startsWith("Median"),
    );
  };
  const rows = await table(page);
  assert.match(
    rows.join("\n"),
    /Outcome\tSuccess\t[^\t]+\tCollision\t.*Method\tjink\tminco\tnone\tjink\nMargin, m\t0.25\t0.25\t0.25\t0.6/s,
  );
  await choose(page, "Side by side");
  await page.locator(".pane").nth(3).waitFor();

  const visitor = await open(t, { url: await shareLink(page) });
  assert.equal((await verdict(visitor)).digest, thrown.digest);
  assert.deepEqual(await table(visitor), rows);

  const { path } = await fromMenu(page, "Save");
  assert.equal(natively(path).digest, thrown.digest);
  assert.equal(natively(path, "--method=none").outcome, "collision");
  await page.reload();
  assert.equal((await settled(page)).digest, thrown.digest);
});

for (const pane of ["flat", "space"]) {
  test(`things are selected, dragged, resized, duplicated and deleted in the ${pane} view`, async (t) => {
    const page = await open(t, { space: pane === "space", viewport: { width: 1000, height: 620 } });
    if (pane === "space") await choose(page, "3D");
    await begin(page);
    const middle = await spot(page, pane, 0.55, 0.55);
    await choose(page, "Box");
    await drag(page, shifted(middle, -40, -25), shifted(middle, 40, 25));
    const [x, width] = [await number(page, "Position x"), await number(page, "Size x")];

    await page.keyboard.press("Escape");
    await page.getByText("Click something in the scene").waitFor();
    await drag(page, middle, shifted(middle, 60, 0));
    await settled(page);
    assert.ok(
      (await number(page, "Position x")) > x + 1 && (await number(page, "Size x")) === width,
    );
    const corner = await handle(page, pane, "corner 2");
    await drag(page, corner, shifted(corner, 50, 0));
    if (pane === "flat") await choose(page, "Side");
    const top = await handle(page, pane, "height");
    await drag(page, top, shifted(top, 0, -40));
    await settled(page);
    const tall = await number(page, "Size z");
    assert.ok((await number(page, "Size x")) > width + 0.8 && tall > 2.8);
    assert.ok(Math.abs((await number(page, "Position z")) - tall / 2) < 1e-9);
    if (pane === "flat") await choose(page, "Top");

    await page.keyboard.press("Control+d");
    await settled(page);
    assert.deepEqual(await items(page), ["Start", "Box 0", "Box 1"]);
    await page.keyboard.press("Delete");
    await choose(page, "Walker");
    await drag(page, shifted(middle, -130, -60), shifted(middle, -130, 60));
    const more = await handle(page, pane, "after 1");
    await drag(page, more, shifted(more, 45, 0));
    assert.ok((await number(page, "Point 2 x")) > (await number(page, "Point 3 x")) + 0.5);
    // Each drag was one step.
    for (let step = 0; step < 2; step++) await button(page, "Undo").click();
    await settled(page);
    assert.deepEqual(await items(page), ["Start", "Box 0"]);
  });
}

test("rooms are drawn side by side, and get a door in the wall that they share and lose a roof", async (t) => {
  const page = await open(t);
  await begin(page);
  const at = (across, down) => spot(page, "flat", across, down);
  const click = async (tool, ...place) => {
    await choose(page, tool);
    await page.mouse.click(...(await at(...place)));
    return settled(page);
  };
  for (const [west, east] of [
    [0.08, 0.45],
    [0.46, 0.85],
  ]) {
    await choose(page, "Room");
    await drag(page, await at(west, 0.33), await at(east, 0.67));
    await settled(page);
  }
  assert.deepEqual(await items(page), ["Start", "Room 0", "Room 1"]);
  assert.match((await click("Goal", 0.7, 0.5)).text, /^timeout.*no gap/s);

  const through = await click("Door", 0.45, 0.47);
  assert.equal(through.outcome, "success");
  assert.equal(await number(page, "Door 1 width"), 1.3);
  await click("Roof", 0.7, 0.6);
  assert.ok(!(await field(page, "Roof").and(page.getByRole("checkbox")).isChecked()));
  await button(page, "Add a window").click();
  assert.equal(await number(page, "Window 1 sill"), 0.9);
  const { digest } = await settled(page);

  const { path, bytes } = await fromMenu(page, "Save");
  assert.match(String(bytes), /roof = true\ndoor = .*"east".*roof = false\ndoor = .*"west"/s);
  assert.equal(natively(path).digest, digest);
});

test("a door splits a plain wall into its two sides and a lintel", async (t) => {
  const page = await open(t);
  await begin(page);
  const at = (across, down) => spot(page, "flat", across, down);
  await choose(page, "Wall");
  await drag(page, await at(0.5, 0.3), await at(0.5, 0.7));
  await choose(page, "Door");
  await page.mouse.click(...(await at(0.5, 0.5)));
  assert.deepEqual(await items(page), ["Start", "Box 0", "Box 1", "Box 2"]);
  await field(page, "Selected").selectOption({ label: "Box 2" });
  assert.deepEqual([await number(page, "Size x"), await number(page, "Size z")], [1.3, 0.9]);
});

test("the inspector and the TOML stay in step, and an error is marked on its line", async (t) => {
  const page = await open(t);
  const first = await verdict(page);
  await choose(page, "Edit");
  await field(page, "Selected").selectOption({ label: "Ball 0" });
  await reflown(page, () => type(page, "Speed", "7,5"));
  await reflown(page, () => field(page, "Speed slider").press("ArrowRight"));
  await type(page, "Speed", "500");
  await page.getByRole("alert").getByText("from 0.5 to 100 m/s").waitFor();
  assert.equal(await number(page, "Speed"), 7.6);

  await choose(page, "TOML");
  const text = field(page, "The scenario's TOML");
  await text.getByText("speed = 7.6").waitFor();
  await text.getByText("seed = 4").click();
  await page.keyboard.press("End");
  await page.keyboard.type("x");
  await page.getByText("Not flown: line 4, column 8").waitFor();
  assert.equal(await page.locator(".cm-line:has(.cm-lintRange-error)").textContent(), "seed = 4x");
  await autosaved(page);
  await page.reload();
  await page.locator(".cm-line:has(.cm-lintRange-error)").click();
  await page.keyboard.press("End");
  await page.keyboard.press("Backspace");
  await page.keyboard.type("1");
  assert.notEqual((await settled(page)).digest, first.digest);
  await choose(page, "Inspector");
  assert.equal(await number(page, "Seed"), 41);
});

test("two tabs keep their own drafts, and looking through the tasks loses nothing", async (t) => {
  const context = await rig.browser.newContext();
  const first = await open(t, { context });
  const saved = await reflown(first, () =>
    drop(first, { "mine.toml": "format = 1\ntask.goals = [[3, 0, 2], [3, 3, 2]]" }),
  );
  const second = await open(t, { context });
  assert.equal((await verdict(second)).digest, saved.digest);
  for (const [page, name] of [
    [first, "One"],
    [second, "Two"],
  ]) {
    await choose(page, "Edit");
    await type(page, "Name", name);
  }
  for (const kind of ["catch", "goto"])
    await reflown(first, () => field(first, "Kind").selectOption(kind));
  assert.equal((await verdict(first)).digest, saved.digest);
  for (const page of [first, second]) await autosaved(page);
  await first.reload();
  assert.match(await field(first, "Scenario").textContent(), /^One.*Two, /);
});

test("stored links open whole, embedded too, and a damaged one is explained", async (t) => {
  const code = readFileSync(join(import.meta.dirname, "stored/link-1.txt"), "utf8").trim();
  const page = await open(t, { url: `${rig.server.address}#t=1.2&scenario=${code}` });
  await page.locator("[data-result=collision]").waitFor();
  assert.match((await verdict(page)).text, /^success .* ball0/);
  await page.getByText("1.20 s").waitFor();

  for (const [damaged, message] of [
    [code.slice(0, -9), "cut short or damaged"],
    [`2${code.slice(1)}`, "it is of format 2"],
  ]) {
    await page.goto(`${rig.server.address}#scenario=${damaged}`);
    await page.getByRole("alert").getByText(message).waitFor();
  }
  const framed = await open(t, {
    url: `${rig.server.address}#embed&scenario=${code}`,
    viewport: { width: 600, height: 380 },
  });
  assert.equal(await framed.locator("header").count(), 0);
  assert.equal(
    await framed.getByText("Open in Jink").getAttribute("href"),
    `${rig.server.address}#scenario=${code}`,
  );
});

test("a stored draft opens whole, and a file that is too large is refused unread", async (t) => {
  const stored = JSON.parse(readFileSync(join(import.meta.dirname, "stored/draft-1.json"), "utf8"));
  const page = await open(t);
  await page.evaluate(async (draft) => {
    const done = (request) => new Promise((go) => (request.onsuccess = () => go(request.result)));
    const named = Object.entries(draft.source.files);
    const files = new Map(named.map(([name, text]) => [name, new TextEncoder().encode(text)]));
    const database = await done(indexedDB.open("jink"));
    const store = database.transaction("drafts", "readwrite").objectStore("drafts");
    await done(store.put({ ...draft, source: { ...draft.source, files } }, draft.id));
    sessionStorage.setItem("jink-draft", draft.id);
  }, stored);
  await page.reload();
  await page.locator(".verdict[data-digest]", { hasText: "ball0" }).waitFor();
  assert.match(await field(page, "Scenario").textContent(), /^A stored draft/);

  const dataTransfer = await page.evaluateHandle(() => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([new Uint8Array(17e6)], "huge.toml"));
    return transfer;
  });
  await page.dispatchEvent("main", "drop", { dataTransfer });
  await page.getByRole("alert").getByText("huge.toml: it is 17 MB").waitFor();
});

test("a draft that froze the tab is not opened again, and is not lost", async (t) => {
  const page = await open(t);
  await drop(page, { "heavy.toml": 'format = 1\nname = "Heavy"\n' });
  await field(page, "Scenario")
    .filter({ hasText: /^Heavy/ })
    .waitFor({ state: "attached" });
  // A frozen tab runs no timer and hears no `pagehide`, so it removes nothing.
  await page.evaluate(async () => {
    const done = (request) => new Promise((go) => (request.onsuccess = () => go(request.result)));
    await done(
      (await done(indexedDB.open("jink"))).transaction("drafts").objectStore("drafts").count(),
    );
    sessionStorage.setItem("jink-unsettled", "");
    Storage.prototype.removeItem = () => {};
  });
  await page.reload();
  await page.getByRole("alert").getByText('The page stopped while "Heavy" was open').waitFor();
  const listed = await field(page, "Scenario").textContent();
  assert.doesNotMatch(listed, /^Heavy/);
  assert.match(listed, /Heavy/);
});

test("a failed trial in a benchmark's report opens as the same flight", async (t) => {
  const out = join(scratch, "report");
  const options = ["--cell=walkers, positions", "--method=none", "--trials=1", `--out=${out}`];
  const where = `--playground=${rig.server.address}`;
  execFileSync(process.env.JINK, ["bench", "all", "--seed=0", ...options, where], {
    stdio: "pipe",
  });
  const [, line] = readFileSync(join(out, "trials-0-of-1.jsonl"), "utf8").split("\n");
  const [, url] = /href="(http[^"]+)"/.exec(readFileSync(join(out, "report.html"), "utf8"));
  const shown = await verdict(await open(t, { url }));
  assert.equal(shown.digest, JSON.parse(line).flights.trials[0].report.digest);
});

test("a picture, a video and the trace are exported", async (t) => {
  const page = await open(t);
  await reflown(page, () =>
    drop(page, { "short.toml": "format = 1\nduration = 1\nball = [{ speed = 8 }]" }),
  );
  const { bytes: png } = await fromMenu(page, "Export a picture");
  assert.deepEqual([png.toString("latin1", 1, 4), png.readUInt32BE(16)], ["PNG", 1200]);

  const trace = await fromMenu(page, "Export the trace");
  natively((await fromMenu(page, "Save")).path, "--trace", join(scratch, "native.csv"));
  assert.ok(trace.bytes.equals(readFileSync(join(scratch, "native.csv"))));

  await seek(page, 0.5);
  const { bytes } = await fromMenu(page, "Export a video");
  const played = await page.evaluate(
    async (numbers) => {
      const video = Object.assign(document.createElement("video"), {
        src: URL.createObjectURL(new Blob([Uint8Array.from(numbers)])),
      });
      await new Promise((resolve, reject) =>
        Object.assign(video, { onloadeddata: resolve, onerror: reject }),
      );
      return [video.videoWidth, Math.round(10 * video.duration)];
    },
    [...bytes],
  );
  assert.deepEqual(played, [1200, 5]);
});

test("on a phone, fingers throw, place, drag and zoom", async (t) => {
  const page = await open(t, {
    viewport: { width: 390, height: 780 },
    hasTouch: true,
    isMobile: true,
  });
  const devtools = await page.context().newCDPSession(page);
  const swipe = async (...fingers) => {
    for (const [type, end] of [["touchStart", 0], ["touchMove", 1], ["touchEnd"]]) {
      const touchPoints =
        end === undefined
          ? []
          : fingers.map((ends, id) => ({ x: ends[end][0], y: ends[end][1], id }));
      // A finger that leaves while it moves starts a fling, and the next tap would only stop that.
      if (type === "touchEnd") await page.waitForTimeout(150);
      await devtools.send("Input.dispatchTouchEvent", { type, touchPoints });
    }
  };
  const tap = (name) => page.getByRole("radio", { name, exact: true }).tap();
  await reflown(page, () => drop(page, { "still.toml": "format = 1\nduration = 5" }));
  await seek(page, 1);
  const ends = [await spot(page, "flat", 0.9, 0.35), await spot(page, "flat", 0.5, 0.5)];
  assert.match((await reflown(page, () => swipe(ends))).text, /^success .* ball0/);

  await tap("Edit");
  await field(page, "Selected").waitFor();
  await tap("Goal");
  const place = await spot(page, "flat", 0.25, 0.5);
  await reflown(page, () => page.touchscreen.tap(...place));
  const x = await number(page, "Goal x");
  await reflown(page, () => swipe([place, shifted(place, -30, 0)]));
  assert.ok((await number(page, "Goal x")) < x - 0.5);

  const [before, middle] = [
    await handle(page, "flat", "position"),
    await spot(page, "flat", 0.5, 0.3),
  ];
  await swipe(
    ...[1, -1].map((side) => [shifted(middle, 30 * side, 0), shifted(middle, 40 * side, 0)]),
  );
  assert.ok((await handle(page, "flat", "position"))[0] < before[0] - 15);
  for (const mode of ["Compare", "Inside", "Dodge map", "Learn"]) {
    await tap(mode);
    await nextFrame(page);
    // Found and measured in one step, since Learn's panel is replaced when its code has loaded.
    const { x, width } = await page.evaluate(() =>
      document.querySelector(".panel").getBoundingClientRect().toJSON(),
    );
    assert.deepEqual([x, width], [0, 390]);
  }
});
