/**
 * Goes through a file from start to end, as fast as the browser can read it.
 *
 * A browser hands a file over in small pieces, and may draw a frame after each. On the page's own thread,
 * that makes a long read many times slower while a flight plays. So a worker does the long reads.
 */

import type { Place } from "./bytes";
import { readBytes } from "./bytes";

/** In bytes. */
export const BLOCK = 4 << 20;
const LONG_READ = 8 * BLOCK;

class BackgroundReader {
  readonly worker = new Worker(new URL("./bytesWorker.ts", import.meta.url), { type: "module" });
  private readonly failure = new Promise<null>((resolve) => {
    this.worker.onerror = () => resolve(null);
  });

  /** If the worker cannot do it, the page's own thread tries, and so has the cause of any error. */
  async read(...request: Parameters<typeof readBytes>): Promise<Uint8Array> {
    const { port1, port2 } = new MessageChannel();
    const bytes = await new Promise<Uint8Array | null>((resolve) => {
      port1.onmessage = ({ data }: MessageEvent<Uint8Array | null>) => resolve(data);
      void this.failure.then(resolve);
      this.worker.postMessage(request, [port2]);
    });
    port1.close();
    return bytes ?? readBytes(...request);
  }
}

/** Each block with its offset, starting at `from`. Only the last is shorter than `BLOCK`, and it may be empty. */
export async function* blocksOf(place: Place, from: number): AsyncGenerator<[number, Uint8Array]> {
  // The first is read by itself, since it is often all that there is, or all that is wanted.
  const first = await readBytes(place, from, from + BLOCK);
  yield [from, first];
  if (first.length < BLOCK) return;
  const reader = new BackgroundReader();
  const readFrom = (offset: number) => {
    const reading = reader.read(place, offset, offset + LONG_READ);
    // Nobody waits for a read that goes past the end.
    reading.catch(() => undefined);
    return reading;
  };
  try {
    for (let offset = from + BLOCK, next = readFrom(offset); ; offset += LONG_READ) {
      const reading = next;
      // The next read is on its way while this one is decoded.
      next = readFrom(offset + LONG_READ);
      const bytes = await reading;
      for (let at = 0; at < LONG_READ; at += BLOCK) {
        yield [offset + at, bytes.subarray(at, at + BLOCK)];
        if (at + BLOCK > bytes.length) return;
      }
    }
  } finally {
    reader.worker.terminate();
  }
}
