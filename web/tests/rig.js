/** What the browser tests and benchmarks share. JINK names the command, and JINK_CHROMIUM the browser. */

import { spawn } from "node:child_process";
import { once } from "node:events";
import { resolve } from "node:path";
import { deflateSync } from "node:zlib";
import { chromium } from "playwright-core";

export function launch(...more) {
  const args = [
    "--use-angle=swiftshader",
    "--enable-unsafe-swiftshader",
    // Or else the page and its 2D canvases are painted by the emulated GPU too, many times slower.
    "--disable-gpu-compositing",
    "--disable-background-networking",
    ...more,
  ];
  return chromium.launch({ executablePath: process.env.JINK_CHROMIUM, args });
}

/** Runs `jink serve` in `folder`, on the ports of an `earlier` one or else on free ones. */
export async function serve(folder, earlier = { port: 0, livePort: 0 }) {
  const ports = [`--port=${earlier.port}`, `--live-port=${earlier.livePort}`];
  const child = spawn(resolve(process.env.JINK), ["serve", ...ports], {
    cwd: folder,
    stdio: ["ignore", "pipe", "ignore"],
  });
  const exited = once(child, "exit");
  let greeting = "";
  while (!greeting.includes("recorded in")) {
    greeting += await Promise.race([once(child.stdout, "data"), exited]);
    if (child.exitCode !== null) throw new Error("`jink serve` stopped; run it by hand to see why");
  }
  const [port, livePort] = [...greeting.matchAll(/\d:(\d+)/g)].map((found) => Number(found[1]));
  const kill = () => (child.kill("SIGKILL"), exited);
  return { address: `http://127.0.0.1:${port}/`, port, livePort, kill };
}

export function datagram(name, sequence, message) {
  const text = JSON.stringify({ name, flight: 1_800_000_000_000, sequence, ...message });
  return Buffer.concat([Buffer.from("JINK\x01"), deflateSync(text)]);
}
