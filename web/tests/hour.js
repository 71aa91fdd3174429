/**
 * An hour of flight in the page: how long its record takes to open, and the tab's memory when it comes live.
 *
 * JINK=target/release/jink JINK_CHROMIUM=/usr/bin/chromium node web/tests/hour.js [RECORD]
 */

import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { datagram, launch, serve } from "./rig.js";

const KINDS = {
  "/snapshot": "snapshot",
  "/workings": "workings",
  "/setup": "setup",
  "/map": "map",
};

/** Laps of a field with a walker in it, and a ball every 10 s. */
function fly(folder) {
  const goals = Array.from({ length: 500 }, (_, leg) => `[${20 * (1 - (leg % 2))}, 0, 1.5]`);
  const balls = Array.from(
    { length: 359 },
    (_, at) => `{ at = ${10 * at + 5}, offset = [1, 6, -0.3], speed = 6 }`,
  );
  const walker = "{ path = [[0, 4], [20, 4]], repeat = true }";
  writeFileSync(
    join(folder, "hour.toml"),
    `format = 1\nduration = 3600\ntask.goals = [${goals}]\nball = [${balls}]\nwalker = [${walker}]`,
  );
  execFileSync(
    process.env.JINK,
    ["run", join(folder, "hour.toml"), "--record", join(folder, "hour.mcap")],
    { stdio: "inherit" },
  );
  return join(folder, "hour.mcap");
}

/** The messages of a record that a vehicle would have sent live, at their full size. */
function* messagesOf(bytes, kinds = new Map(), at = 8, end = bytes.length - 8) {
  while (at < end) {
    const [opcode, body, next] = [
      bytes[at],
      at + 9,
      at + 9 + Number(bytes.readBigUInt64LE(at + 1)),
    ];
    if (opcode === 6) yield* messagesOf(bytes, kinds, body + 40, next);
    if (opcode === 4)
      kinds.set(
        bytes.readUInt16LE(body),
        KINDS[bytes.toString("utf8", body + 8, body + 8 + bytes.readUInt32LE(body + 4))],
      );
    const kind = opcode === 5 && kinds.get(bytes.readUInt16LE(body));
    if (kind) yield { [kind]: JSON.parse(bytes.toString("utf8", body + 22, next)) };
    at = next;
  }
}

async function memory(page) {
  const session = await page.context().newCDPSession(page);
  await session.send("HeapProfiler.collectGarbage");
  const { usedSize, backingStorageSize } = await session.send("Runtime.getHeapUsage");
  return `${((usedSize + backingStorageSize) / 1e6).toFixed(0)} MB`;
}

async function openPage(browser, server, prepare = () => undefined) {
  const page = await browser.newPage({ viewport: { width: 1200, height: 700 } });
  page.setDefaultTimeout(300_000);
  await prepare(page);
  await page.goto(server.address);
  // The 3D view is drawn in software here.
  await page.getByLabel("2D", { exact: true }).check();
  return page;
}

/** Of all the browser's processes, in seconds. Other work on the machine changes it far less than the clock's. */
async function processorTime(browser) {
  const session = await browser.newBrowserCDPSession();
  const { processInfo } = await session.send("SystemInfo.getProcessInfo");
  return processInfo.reduce((sum, { cpuTime }) => sum + cpuTime, 0);
}

async function timeOpening(browser, server, record) {
  const page = await openPage(browser, server);
  await page.waitForSelector("[data-digest]");
  const timed = async (what, ...steps) => {
    const [used, began] = [await processorTime(browser), performance.now()];
    for (const step of steps) await step();
    const seconds = [(performance.now() - began) / 1000, (await processorTime(browser)) - used];
    console.log(`${what}: ${seconds[0].toFixed(2)} s (${seconds[1].toFixed(2)} s of CPU)`);
  };
  const until = (selector) => () =>
    page.waitForFunction((selector) => document.querySelector(selector), selector);
  const drawn = until(".dashboard main:not(.stale) .status");
  await timed(
    `${(statSync(record).size / 1e6).toFixed(0)} MB, until it plays and every event is listed`,
    () => page.locator("input[type=file]").setInputFiles(record),
    drawn,
    until("[data-scanned=true]"),
  );
  await timed(
    "then a jump to the 50th minute",
    () => page.getByLabel("Time", { exact: true }).fill("3000"),
    () => page.waitForTimeout(50),
    drawn,
  );
  console.log(`the tab: ${await memory(page)}`);
  await page.close();
}

/** The server would not pass an hour on in a minute, so the page's socket is fed from here. */
async function watchMemory(browser, server, record) {
  const standIn = () => {
    window.WebSocket = class {
      constructor() {
        window.socket = this;
        setTimeout(() => this.onopen?.());
        setInterval(() => this.onmessage?.({ data: new ArrayBuffer(0) }), 500);
      }
      close() {}
    };
  };
  const page = await openPage(browser, server, async (page) => {
    await page.addInitScript(standIn);
    await page.route("**/api/flights", (route) =>
      route.fulfill({ json: [{ id: "hour", name: "hour", started: 0, is_live: true }] }),
    );
  });
  await page.waitForSelector(".dashboard");
  const deliver = (batch) =>
    batch.forEach((text) =>
      window.socket.onmessage({
        data: Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0)).buffer,
      }),
    );
  let [batch, sequence, minute] = [[], 0, 10];
  for (const message of messagesOf(readFileSync(record))) {
    const data = datagram("hour", sequence++, message);
    if (data.length <= 6000 && JSON.stringify(message).length < 60_000)
      batch.push(data.toString("base64"));
    if (batch.length >= 1000) await page.evaluate(deliver, batch.splice(0));
    if (message.snapshot?.time > 60 * minute - 1) {
      console.log(
        `live, minute ${minute}: ${await memory(page)}, at ${await page.locator(".clock").textContent()}`,
      );
      minute += 10;
    }
  }
}

const folder = mkdtempSync(join(tmpdir(), "jink-"));
const [browser, server] = [await launch(), await serve(folder)];
try {
  const record = process.argv[2] ?? fly(folder);
  await timeOpening(browser, server, record);
  await watchMemory(browser, server, record);
} finally {
  await browser.close();
  await server.kill();
  rmSync(folder, { recursive: true });
}
