/** Flies scenarios as fast as it can, off the page's thread. */

import type { Batch as Packed } from "../../pkg/jink_wasm.js";
import { identifyLog, initSync, SavedFlights } from "../../pkg/jink_wasm.js";
import { begin } from "./begin";
import { render, Renderers } from "./renderers";
import type { PlanTrace, Batch, Fit, Job, JobResult, WorkerRequest, Report, World } from "./types";
import { messageOf } from "./types";

/** How long it works before sending what it has and looking for a newer order. In milliseconds. */
const SLICE = 25;
/** The simulator's step, in seconds. The pilot's cycle is at the start of one. */
const STEP = 0.005;

/** Of one flight's frames, as they are sent. */
const MOST_BYTES = 400e6;

let latest = 0;
let saves: SavedFlights;
let renderers: Renderers;

self.onmessage = ({ data: order }: MessageEvent<WorkerRequest>) => {
  if ("module" in order) {
    initSync({ module: order.module });
    [saves, renderers] = [new SavedFlights(), new Renderers(order.module)];
    return;
  }
  if ("flight" in order) {
    render(order);
    return;
  }
  latest = order.id;
  renderers.release();
  const tell = (news: JobResult) =>
    self.postMessage(
      { id: order.id, news },
      { transfer: "batch" in news ? [news.batch.numbers.buffer] : [] },
    );
  work(order.job, tell, () => latest === order.id).catch((error: unknown) =>
    tell({ error: messageOf(error) }),
  );
};

/** Lets in the orders that are waiting. A timer would idle for 4 ms each time. */
function hearOrders(): Promise<void> {
  const { port1, port2 } = new MessageChannel();
  port2.postMessage(null);
  return new Promise((resume) => (port1.onmessage = resume)).then(() => port1.close());
}

async function work(
  job: Job,
  tell: (news: JobResult) => void,
  isLatest: () => boolean,
): Promise<void> {
  const isWanted = () => hearOrders().then(isLatest);
  if (!(await isWanted())) return;
  if (job.kind === "identify") {
    tell({ fit: identifyLog(job.log) as Fit });
    return;
  }
  const flight = await begin(
    job.source,
    job.kind === "fly" ? { saves, until: job.after } : undefined,
  );
  try {
    if (job.kind === "fly") {
      if (!(await isWanted())) return;
      const world = flight.world() as World;
      tell({ world });
      if (world.camera && job.renderers > 0) renderers.serve(flight, job.source, job.renderers);
      let size = 0;
      do {
        const deadline = performance.now() + SLICE;
        while (flight.advance(job.after, deadline - performance.now())) {
          await renderers.nextImages();
          if (!isLatest()) return;
        }
        const batch = taken(flight.takeFrames());
        size += batch.json.length + batch.numbers.byteLength;
        if (size > MOST_BYTES)
          throw new Error("this flight is too large for the page; shorten it, or use `jink run`");
        tell({ batch });
      } while (!flight.isOver() && (await isWanted()));
      if (flight.isOver()) tell({ report: JSON.parse(flight.report()) as Report });
    } else if (job.kind === "trace") {
      tell({ csv: flight.trace() });
    } else {
      const until = job.kind === "inspect" ? job.at + STEP : Infinity;
      while (!flight.skipTo(until, SLICE)) if (!(await isWanted())) return;
      if (job.kind === "judge") tell({ isSuccess: flight.isSuccess() });
      else
        tell({
          batch: taken(flight.frame()),
          planTrace: JSON.parse(flight.planTrace()) as PlanTrace,
        });
    }
  } finally {
    if (isLatest()) renderers.release();
    flight.free();
  }
}

function taken(packed: Packed): Batch {
  const { json, numbers } = packed;
  packed.free();
  return { json, numbers };
}
