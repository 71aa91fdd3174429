/** Drives the dashboard in Chromium. `cargo xtask test` sets JINK, JINK_ONBOARD, JINK_ORT and JINK_CHROMIUM. */

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { datagram, launch, serve } from "./rig.js";

const { JINK, JINK_ONBOARD, JINK_ORT } = process.env;
let browser;
before(async () => (browser = await launch()));
after(() => browser?.close());

/** A server of its own, and its page in the 2D view, which leaves the processors to the flight. */
async function open(t) {
  const folder = mkdtempSync(join(tmpdir(), "jink-"));
  const rig = {
    folder,
    server: await serve(folder),
    page: await browser.newPage({ viewport: { width: 1200, height: 700 } }),
  };
  const errors = [];
  rig.page.on("pageerror", (error) => errors.push(error.message));
  rig.page.setDefaultTimeout(60_000);
  t.after(async () => {
    await rig.page.close();
    await rig.server.kill();
    rmSync(folder, { recursive: true });
    assert.deepEqual(errors, []);
  });
  await rig.page.goto(rig.server.address);
  await rig.page.getByLabel("2D", { exact: true }).check();
  await rig.page.waitForSelector("[data-digest]");
  return rig;
}

const clock = async (page) => parseFloat(await page.locator(".clock").textContent());
const clockBetween = (page, ...span) =>
  page.waitForFunction(([low, high]) => {
    const time = parseFloat(document.querySelector(".clock").textContent);
    return low <= time && time <= high;
  }, span);
const events = (page) => page.getByLabel("Events").getByRole("button");
const figure = (page, name) => page.locator(`dt:text-is("${name}") + dd`);

async function freePort() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  probe.close();
  return port;
}

const TABLES = `format = 1
task.goal = [10, 0, 1.5]
pilot.sensing = "camera"
`;

test("it watches a dodge live, scrubs back, reopens the record and flies it with another method", async (t) => {
  const rig = await open(t);
  const { page, server, folder } = rig;
  // Three balls, since a machine that stalls can miss one.
  const balls = [1.5, 3.2, 4.9].map((at) => `{ at = ${at}, offset = [5, 0.4, -0.3], speed = 6 }`);
  writeFileSync(
    join(folder, "s.toml"),
    `${TABLES}seed = 3\nball = [${balls}]\nobstacle = [{ position = [6, 2, 0] }]`,
  );
  const lenient = "safety = { odometry_age = 1.0, frame_age = 1.5, setpoint_life = 1.0 }";
  writeFileSync(join(folder, "jink.toml"), `${TABLES}name = "quad"\n${lenient}`);
  const [link, camera] = [`127.0.0.1:${await freePort()}`, `127.0.0.1:${await freePort()}`];
  const options = {
    cwd: folder,
    stdio: "ignore",
    env: { ...process.env, ORT_DYLIB_PATH: JINK_ORT },
  };
  const sitl = spawn(
    JINK,
    ["sitl", "s.toml", `--mavlink=udpout:${link}`, `--camera=${camera}`],
    options,
  );
  const wires = [
    `--mavlink=udpin:${link}`,
    `--camera=sim:${camera}`,
    `--ground=127.0.0.1:${server.livePort}`,
  ];
  const onboard = spawn(
    JINK_ONBOARD,
    ["jink.toml", "--sim", "--arm", "--no-record", ...wires],
    options,
  );
  const ended = once(onboard, "exit");
  t.after(() => [sitl, onboard].forEach((child) => child.kill("SIGKILL")));

  const dodge = events(page)
    .filter({ hasText: /Dodging|Evading/ })
    .first();
  await dodge.waitFor();
  assert.equal(await figure(page, "Mode").textContent(), "Offboard");
  assert.ok(
    await page.getByAltText("What the camera sees").evaluate(({ src }) => {
      // A copy, since the next thumbnail would abort the decoding of the one on the page.
      const image = Object.assign(new Image(), { src });
      return image.decode().then(() => image.naturalWidth > 100);
    }),
  );
  assert.match(await page.getByLabel("The rate and age").textContent(), /Odometry\d+ Hz\d+ ms/);

  const dodgedAt = parseFloat(await dodge.textContent());
  await dodge.click();
  await events(page).filter({ hasText: "Reached goal" }).waitFor();
  await clockBetween(page, dodgedAt, dodgedAt);
  await page
    .locator(".explanation")
    .getByText(/Dodging|Evading/)
    .waitFor();
  assert.match(await figure(page, "Nearest ball").textContent(), /\d m/);
  await page.getByText("Back to live").click();
  await clockBetween(page, dodgedAt + 2, 1e9);
  onboard.kill("SIGTERM");
  await ended;
  await page
    .locator("main.stale")
    .getByText(/Nothing from the vehicle|The flight has ended/)
    .waitFor();

  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByText("Download").click(),
  ]);
  await download.saveAs(join(folder, "kept.mcap"));
  await server.kill();
  await page.locator("input[type=file]").setInputFiles(join(folder, "kept.mcap"));
  await page.locator(".title").getByText("kept.mcap").waitFor();
  await dodge.click();
  await page
    .locator(".explanation")
    .getByText(/Dodging|Evading/)
    .waitFor();
  await clockBetween(page, dodgedAt - 0.02, dodgedAt + 0.02);

  // Flying by camera needs the detector, which the page fetches only now.
  rig.server = await serve(folder, server);
  await page.getByText("Make a scenario from this flight").click();
  await page.getByText("What the flight saw").waitFor();
  await page.getByLabel("Method").selectOption("none");
  await page
    .locator("[data-outcome=collision], [data-outcome=near_miss]")
    .getByText(/ball\d/)
    .waitFor();
});

test("with loss and reordering it stays right, shows text as text, and outlives the server", async (t) => {
  const rig = await open(t);
  const { page } = rig;
  const [name, words] = ["<img src=x onerror=boom()>", "<script>boom()</script>"];
  const socket = createSocket("udp4");
  let [sequence, step, random] = [0, 0, 1];
  const chance = () => (random = (random * 48271) % 2147483647) / 2147483647;
  const send = (message) => {
    const data = datagram(name, sequence++, message);
    if (chance() > 0.2)
      setTimeout(() => socket.send(data, rig.server.livePort, "127.0.0.1"), 120 * chance());
  };
  // It climbs at 1 m/s, so its height is its time.
  const sender = setInterval(() => {
    const time = ++step / 25;
    send({ snapshot: { time, position: [0, 0, time], world_from_body: [0, 0, 0, 1] } });
    if (step % 5 > 0) return;
    send({ status: { time, mode: time < 3 ? "Hold" : "Mission", odometry: { rate: 25, age: 0 } } });
    send({ log: { time: 1, message: words } });
  }, 40);
  t.after(async () => {
    clearInterval(sender);
    await sleep(150);
    socket.close();
  });

  await events(page).filter({ hasText: "in Mission" }).waitFor();
  const samples = await page.evaluate(async () => {
    const read = (selector) => parseFloat(document.querySelector(selector).textContent);
    const taken = [];
    while (taken.length < 60) {
      await new Promise((resume) => setTimeout(resume, 40));
      taken.push([read(".clock"), read(".status dl div:nth-child(2) dd")]);
    }
    return taken;
  });
  assert.ok(
    samples.every(
      ([time, height], at) =>
        Math.abs(time - height) < 0.4 && height >= (samples[at - 1]?.[1] ?? 0),
    ),
    JSON.stringify(samples),
  );
  assert.match(await figure(page, "Link").textContent(), /^[12]\d% lost|^3\d% lost/);
  const listed = (await events(page).locator("span").allTextContents()).filter(
    (text) => !text.endsWith("Hold"),
  );
  assert.deepEqual(listed, [words, "The autopilot is in Mission"]);
  assert.equal(await page.locator(".title b").textContent(), name);

  await rig.server.kill();
  await page.getByText("No connection to the server").waitFor();
  const lostAt = await clock(page);
  rig.server = await serve(rig.folder, rig.server);
  await clockBetween(page, lostAt + 2, 1e9);
  await page.locator("main:not(.stale)").waitFor();
  // The page has let go of this part, so it comes from the server's record.
  await page.getByLabel("Time", { exact: true }).fill("2");
  await figure(page, "Height")
    .getByText(/^(1\.9|2\.0) m$/)
    .waitFor();
});

test("it turns to a flight that was live before it opened, and keeps the last of a silent one", async (t) => {
  const rig = await open(t);
  const { page } = rig;
  const socket = createSocket("udp4");
  let [step, isSilent] = [0, false];
  const sender = setInterval(() => {
    const snapshot = { time: ++step / 25, position: [0, 0, 2], world_from_body: [0, 0, 0, 1] };
    if (!isSilent)
      socket.send(datagram("early", step, { snapshot }), rig.server.livePort, "127.0.0.1");
  }, 40);
  t.after(() => {
    clearInterval(sender);
    socket.close();
  });
  await page.getByText("● Live").waitFor();
  await page.goto("about:blank");
  await page.goto(rig.server.address);
  await page.getByText("● Live").waitFor();
  await page.getByLabel("2D", { exact: true }).check();
  await figure(page, "Height").waitFor();

  isSilent = true;
  await rig.server.kill();
  await page.getByText("No connection to the server").waitFor();
  rig.server = await serve(rig.folder, rig.server);
  await page.getByText("Nothing from the vehicle").waitFor();
  assert.equal(await figure(page, "Height").textContent(), "2.0 m");

  await page.reload();
  await page.getByText(/^of \d+ s$/).waitFor();
  isSilent = false;
  await page.getByText("● Live").waitFor();
});

test("a live flight's stopping trajectory, guide and unseen space are drawn", async (t) => {
  const { page, server } = await open(t);
  const socket = createSocket("udp4");
  let [sequence, step] = [0, 0];
  const send = (message) =>
    socket.send(datagram("quad", sequence++, message), server.livePort, "127.0.0.1");
  const line = (...parts) => parts.flatMap((x, at) => (at % 2 ? [] : [[x, parts[at + 1], 1.5]]));
  const sender = setInterval(() => {
    const time = ++step / 10;
    send({ setup: { time, mission: "task.goal = [4, 0, 1.5]" } });
    for (const [layer, points] of [
      ["unknown", line(-2, 1, 2, 1, 2, 3, -2, 3, -2, 1)],
      ["guide", line(0, 0, 2, -2)],
    ])
      send({ workings: { time, drawings: [{ layer, lines: [points] }] } });
    const stop = line(0, 0, 2, 0);
    send({ snapshot: { time, position: [0, 0, 1.5], world_from_body: [0, 0, 0, 1], stop } });
  }, 100);
  t.after(() => {
    clearInterval(sender);
    socket.close();
  });

  await page.getByText("● Live").waitFor();
  const picture = () => page.locator(".flat canvas").evaluate((canvas) => canvas.toDataURL());
  for (const name of ["Stopping trajectory", "Guide", "Unseen space"]) {
    const box = page.getByLabel(name, { exact: true });
    await box.waitFor({ state: "attached" });
    if (!(await box.isVisible())) await page.getByText("Layers", { exact: true }).click();
    const before = await picture();
    await box.uncheck();
    await page.waitForFunction(
      (old) => document.querySelector(".flat canvas").toDataURL() !== old,
      before,
    );
  }
});

test("a record that is cut short opens and says so, and another file is refused by name", async (t) => {
  const { page, folder } = await open(t);
  const record = join(folder, "cut.mcap");
  execFileSync(JINK, [
    "run",
    join(import.meta.dirname, "../../examples/four-balls.toml"),
    "--record",
    record,
  ]);
  const whole = readFileSync(record);
  const picker = page.locator("input[type=file]");
  await picker.setInputFiles({
    name: "cut.mcap",
    mimeType: "",
    buffer: whole.subarray(0, whole.length * 0.8),
  });
  await page.getByRole("status").getByText("The record is cut short").waitFor();
  await events(page)
    .filter({ hasText: /Dodging|Evading/ })
    .first()
    .click();
  await page
    .locator(".plots .u-over")
    .first()
    .click({ position: { x: 2, y: 20 } });
  await clockBetween(page, 0, 0.6);

  await picker.setInputFiles({ name: "cat.ulg", mimeType: "", buffer: Buffer.from("meow") });
  await page.getByRole("alert").getByText("cat.ulg: this is not a Jink record").waitFor();
  assert.equal(await page.locator(".title b").textContent(), "cut.mcap");

  const log = new URL("../../telemetry/tests/stored/dataflash.log", import.meta.url);
  await picker.setInputFiles({ name: "42.log", mimeType: "", buffer: readFileSync(log) });
  await events(page)
    .filter({ hasText: /radio failsafe/i })
    .first()
    .waitFor();
});

test("a long record has the same events with its own list of them and without, evenly spaced", async (t) => {
  const { page, folder } = await open(t);
  const balls = [5, 25, 45].map((at) => `{ at = ${at}, offset = [1, 6, -0.3], speed = 6 }`);
  const [scenario, record] = [join(folder, "long.toml"), join(folder, "long.mcap")];
  writeFileSync(
    scenario,
    `format = 1\nduration = 60\ntask.goal = [100, 0, 1.5]\nball = [${balls}]`,
  );
  execFileSync(JINK, ["run", scenario, "--record", record]);
  const eventsOf = async (name, change) => {
    const buffer = readFileSync(record);
    change(buffer);
    await page.locator("input[type=file]").setInputFiles({ name, mimeType: "", buffer });
    await page.locator(".title").getByText(name).waitFor();
    await page.waitForSelector("[data-scanned=true]");
    return events(page).allTextContents();
  };

  // Under another name the list is not found, as in a record from before there was one.
  const rename = (bytes) => bytes.write("jink.others", bytes.lastIndexOf("jink.events"));
  const scanned = await eventsOf("plain.mcap", rename);
  assert.ok(scanned.filter((text) => /Dodging/.test(text)).length >= 3, String(scanned));
  const gaps = await events(page).evaluateAll((all) =>
    all.map((row) => row.offsetHeight - row.querySelector("span").offsetHeight),
  );
  assert.ok(Math.max(...gaps) - Math.min(...gaps) <= 1, String(gaps));

  // The last dodge is wiped out, so only the list can tell of it.
  const wipe = (bytes) =>
    bytes.fill(0, ...[0.8, 0.97].map((share) => Math.round(share * bytes.length)));
  assert.deepEqual(await eventsOf("listed.mcap", wipe), scanned);
  await events(page).last().click();
  await page.getByRole("status").getByText("damaged bytes were skipped").waitFor();

  const spoil = (bytes) => bytes.write("X", bytes.lastIndexOf("Dodging"));
  assert.deepEqual(await eventsOf("spoilt.mcap", spoil), scanned);
});
