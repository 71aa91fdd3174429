/**
 * The page's main tests, in Firefox and WebKitGTK. `cargo xtask test` sets JINK, JINK_FIREFOX and
 * JINK_WEBKIT_DRIVER. A browser whose variable is not set is skipped.
 */

import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { promisify } from "node:util";
import { inflateSync } from "node:zlib";
import { inEachBrowser } from "./browsers/suite.js";

const ROOT = join(import.meta.dirname, "../..");
const example = (name) => join(ROOT, "examples", name);
const HOVER = "format = 1\nduration = 5\n";

/** Each command is run once, for both browsers. */
const flown = new Map();
function natively(...command) {
  const run = () => promisify(execFile)(process.env.JINK, ["run", ...command, "--json"]);
  if (!flown.has(String(command))) flown.set(String(command), run());
  return flown.get(String(command)).then(({ stdout }) => JSON.parse(stdout));
}

/** Opens an example, paused. It shows only the 2D view, since WebGL is drawn in software here. */
async function begin({ tab, address }, name = "four-balls", time = 1.5) {
  await tab.open(`${address}#example=${name}&t=${time}`);
  await tab.click("2D");
  return tab.verdict();
}

/** Does something that starts a flight, pauses that, and returns its verdict. */
async function reflown(tab, act) {
  const { digest } = await tab.verdict();
  await act();
  await tab.nextFrame();
  await tab.driver.run(() => document.querySelector("[aria-label=Pause]")?.click());
  return tab.verdict(digest);
}

async function shareLink(tab) {
  await tab.click("Share");
  const link = await tab.until(() => document.querySelector("dialog[open] input")?.value);
  await tab.click("Done");
  return link;
}

inEachBrowser({
  async "the examples give the command's digests"(rig) {
    await begin(rig, "hallway");
    // Flights by camera or lidar take far longer, so one stands for them.
    const isQuick = (name) => !/"(camera|lidar)"/.test(readFileSync(example(name), "utf8"));
    const names = readdirSync(example(".")).filter((name) => name.endsWith(".toml"));
    const quick = names.filter(isQuick);
    assert.ok(quick.length >= 7);
    for (const name of [...quick, "camera-colour.toml"]) {
      const [shown, native] = await Promise.all([
        reflown(rig.tab, () => rig.tab.set("Scenario", name)),
        natively(example(name)),
      ]);
      assert.equal(shown.digest, native.digest, name);
    }
  },

  async "a network flies an example as the command does, within 0.2 m"(rig) {
    const [shown, native] = await Promise.all([
      begin(rig, "yopo-follow"),
      natively(example("yopo-follow.toml")),
    ]);
    // Different vector instructions round its sums differently, so the digests may differ.
    const distances = (text) => /from (\S+) to (\S+) m/.exec(text).slice(1);
    assert.equal(shown.outcome, native.outcome);
    distances(shown.text).forEach((distance, at) =>
      assert.ok(Math.abs(distance - distances(native.summary)[at]) <= 0.2, shown.text),
    );
  },

  async "a network gives PyTorch's outputs within 0.001"({ tab, t }) {
    const read = (path) => readFileSync(join(ROOT, path));
    const files = {
      "/runtime.js": read("web/pkg/jink_wasm_network.js"),
      "/runtime": read("web/pkg/jink_wasm_network_bg.wasm"),
      "/model": read("inference/models/navigation.onnx"),
      "/image": read("inference/tests/panorama.bin"),
    };
    const host = createServer(({ url }, response) => {
      response.setHeader("Content-Type", url.endsWith(".js") ? "text/javascript" : "text/html");
      response.end(files[url]);
    });
    await once(host.listen(0, "127.0.0.1"), "listening");
    t.after(() => host.close().closeAllConnections());
    await tab.open(`http://127.0.0.1:${host.address().port}/`);
    const found = await tab.driver.run(async () => {
      const bytes = async (path) => new Uint8Array(await (await fetch(path)).arrayBuffer());
      const runtime = await import(`${location.origin}/runtime.js`);
      await runtime.default({ module_or_path: await bytes("runtime") });
      const states = Float32Array.from({ length: 180 }, (_, at) => (at % 7) / 10 - 0.2);
      const network = new runtime.Instinct(await bytes("model"), false);
      return [...network.propose(await bytes("image"), states)];
    });
    const wanted = String(read("inference/tests/navigation.txt")).trim().split(/\s+/);
    assert.equal(found.length, wanted.length);
    found.forEach((value, at) => assert.ok(Math.abs(value - wanted[at]) < 1e-3, `output ${at}`));
  },

  async "the 3D and 2D views both draw the vehicle, and a ball is thrown in each"(rig) {
    const { tab, folder } = rig;
    await begin(rig);
    await reflown(tab, () => tab.drop("still.toml", HOVER));
    await tab.click("Both");
    for (const [pane, time, from] of [
      [".space canvas", 1, [0.92, 0.42]],
      [".flat canvas", 3, [0.85, 0.3]],
    ]) {
      await tab.set("Time", time);
      // Each is ABGR. The ground and the sky are grey, and the vehicle is blue.
      const isBlue = (colour) => ((colour >> 16) & 255) - (colour & 255) > 120;
      assert.ok((await tab.colours(pane)).some(isBlue), pane);
      if (pane.includes("flat")) await reflown(tab, () => tab.click("Undo"));
      const ends = [await tab.spot(pane, ...from), await tab.spot(pane)];
      const shown = await reflown(tab, () =>
        tab.drag(...ends, () => tab.text("main", /Let go to throw at the quadrotor/)),
      );
      assert.match(shown.text, /The nearest pass was ball0/);

      const code = /scenario=1\.(.*)/.exec(await shareLink(tab))[1];
      const { text } = JSON.parse(inflateSync(Buffer.from(code, "base64url")));
      writeFileSync(join(folder, `${time}.toml`), text);
      assert.equal((await natively(join(folder, `${time}.toml`))).digest, shown.digest);
    }
  },

  async "an edit is undone and redone, survives a reload, and is shared"(rig) {
    const { tab, address } = rig;
    await tab.open(address);
    await tab.click("2D");
    const straight = await reflown(tab, () =>
      tab.drop("mine.toml", "format = 1\ntask.goal = [6, 0, 1.5]"),
    );
    await tab.click("Edit");
    await tab.click("Tree");
    const bent = await reflown(tab, async () => tab.drag(await tab.spot(".flat canvas")));
    assert.equal((await reflown(tab, () => tab.driver.control("z"))).digest, straight.digest);
    assert.equal((await reflown(tab, () => tab.click("Redo"))).digest, bent.digest);
    const link = await shareLink(tab);

    // Drafts are written at most this often.
    await tab.driver.run(() => new Promise((resume) => setTimeout(resume, 350)));
    await tab.reload();
    await tab.click("2D");
    assert.equal((await tab.verdict()).digest, bent.digest);

    // With another draft on show, only the link can bring this one back.
    await reflown(tab, () => tab.drop("still.toml", HOVER));
    await tab.open(link);
    assert.equal((await tab.verdict()).digest, bent.digest);
  },

  async "methods are compared"(rig) {
    await begin(rig);
    await rig.tab.click("Compare");
    await rig.tab.click("none");
    await rig.tab.text("[aria-label=Results] tr", /Outcome.*Success.*Collision/);
  },

  async "a planning cycle is stepped through"(rig) {
    const { tab } = rig;
    await begin(rig, "hallway");
    await tab.click("Inside");
    await tab.click("Optimiser");
    await tab.text("aside", /The first guess/);
    await tab.click("Corridor");
    await tab.text("aside", /Polyhedron 1 of/);
  },

  async "a lesson's equation is typeset, and the lesson is finished"({ tab, address }) {
    await tab.open(`${address}#lesson=latency`);
    await tab.click("2D");
    await tab.verdict();
    await tab.click("Next");
    const { over, under, whole } = await tab.until(() => {
      const fraction = document.querySelector("[aria-label='The lesson'] .numbers mfrac");
      if (!fraction || document.fonts.status !== "loaded") return null;
      const parts = [...fraction.children, fraction.closest("math")];
      const [over, under, whole] = parts.map((part) => part.getBoundingClientRect().toJSON());
      return { over, under, whole };
    });
    assert.ok(over.height > 5 && over.bottom <= under.top, "the fraction is not stacked");
    const { width, height } = whole;
    assert.ok(width > 50 && width < 400 && height > 25 && height < 80, `${width} x ${height}`);

    await tab.click("Next");
    await tab.click("Delay");
    await tab.driver.control("a");
    await tab.driver.type("0.3\n");
    await tab.text("[aria-label='The lesson']", /Done\./);
    assert.match((await tab.verdict()).text, /Seen too late/);
  },

  async "the dodge map is flown, and opens a trial"(rig) {
    const { tab } = rig;
    await begin(rig);
    await tab.click("Dodge map");
    await tab.until(() => {
      const trials = document.querySelector("[aria-label='Trials flown']");
      return trials?.value > 0 && trials.value === trials.max;
    });
    assert.equal(await tab.driver.run(() => document.querySelectorAll("[data-cell]").length), 64);
    await tab.drag(await tab.spot("[data-cell]"));
    assert.match((await tab.verdict()).text, /ball0/);
  },

  async "the manual is searched"({ tab, address }) {
    await tab.open(`${address}manual/`);
    await tab.click("Search the manual");
    await tab.driver.type("compute_time");
    await tab.text("[role=option]", /compute_time/);
    await tab.driver.type("\n");
    await tab.until(() => location.pathname.endsWith(".html"));
    await tab.text("article", /compute_time/);
  },

  async "a record opens in the dashboard, and goes to an event"(rig) {
    const { tab, folder } = rig;
    const record = join(folder, "flight.mcap");
    await Promise.all([begin(rig), natively(example("four-balls.toml"), "--record", record)]);
    await tab.driver.upload("header input[type=file]", record);
    await tab.click("Pause");
    await tab.click(await tab.text("[aria-label=Events] button", /Dodging/));
    await tab.text(".explanation", /Dodging/);
    await tab.text("[aria-label=Events]", /Reached the goal/);
  },
});
