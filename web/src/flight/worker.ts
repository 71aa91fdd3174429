/** Flies scenarios as fast as it can, off the page's thread, and streams their frames. */

import { Flight, initSync } from "../../pkg/jink_wasm.js";
import type { Frame, News, Order, Report, Source, World } from "./types";
import { messageOf } from "./types";

const FRAME_INTERVAL = 0.02;
/** Flights longer than this get fewer frames a second, which bounds their memory. In seconds. */
const LONG_FLIGHT = 120;
/** How long it works before sending what it has and looking for a newer order. In milliseconds. */
const SLICE = 25;

let latest = 0;

self.onmessage = ({ data: order }: MessageEvent<Order>) => {
  if ("module" in order) {
    initSync({ module: order.module });
    return;
  }
  latest = order.id;
  const tell = (news: News) => self.postMessage({ id: order.id, news });
  fly(order.source, order.after, tell, () => latest === order.id).catch((error: unknown) =>
    tell({ error: messageOf(error) }),
  );
};

async function fly(
  source: Source,
  after: number,
  tell: (news: News) => void,
  isWanted: () => boolean,
): Promise<void> {
  const flight = new Flight(source.text, source.files as Map<string, Uint8Array>);
  try {
    const world = flight.world() as World;
    tell({ world });
    const interval = FRAME_INTERVAL * Math.ceil(world.duration / LONG_FLIGHT);
    let time = 0;
    while (isWanted()) {
      const frames: Frame[] = [];
      const deadline = performance.now() + SLICE;
      do {
        time = flight.flyTo((Math.round(time / interval) + 1) * interval);
        if (time > after || flight.isOver()) frames.push(flight.frame() as Frame);
      } while (!flight.isOver() && performance.now() < deadline);
      tell({ frames });
      if (flight.isOver()) {
        tell({ report: flight.report() as Report });
        return;
      }
      await new Promise((resume) => setTimeout(resume));
    }
  } finally {
    flight.free();
  }
}
