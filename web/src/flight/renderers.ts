/** Workers that render a flight's camera frames, while the flight's own worker runs the pilot. */

import type { Flight } from "../../pkg/jink_wasm.js";
import { CameraImages } from "../../pkg/jink_wasm.js";
import type { RenderRequest, Shot, Source, WorkerRequest } from "./types";

interface Rendered {
  stamp: number;
  depth: Uint16Array;
  colour: Uint8Array;
}

/** `flight` counts the flights. With no images, it says that the renderer is ready for that one. */
interface Reply {
  flight: number;
  images?: Rendered & { number: number };
}

interface Renderer {
  worker: Worker;
  isReady: boolean;
  queued: number;
}

/** The flight worker's end of them. Until one is ready, or if any fails, the flight renders for itself. */
export class Renderers {
  private readonly renderers: Renderer[] = [];
  private flights = 0;
  private wake: (() => void) | undefined;

  constructor(private readonly module: WebAssembly.Module) {}

  /** Has `count` workers render for `flight`, until `release`. */
  serve(flight: Flight, source: Source, count: number): void {
    const number = ++this.flights;
    while (this.renderers.length < count) this.renderers.push(this.start());
    for (const renderer of this.renderers) {
      [renderer.isReady, renderer.queued] = [false, 0];
      renderer.worker.onmessage = ({ data: { flight: own, images } }: MessageEvent<Reply>) => {
        if (own !== number || number !== this.flights) return;
        renderer.isReady = true;
        if (!images) return;
        renderer.queued--;
        flight.supply(images.number, images.stamp, images.depth, images.colour);
        this.wake?.();
      };
      renderer.worker.onerror = () => {
        if (number === this.flights) flight.renderBy(undefined);
        this.wake?.();
      };
      renderer.worker.postMessage({ stage: source, flight: number } satisfies RenderRequest);
    }
    flight.renderBy((shotNumber: number, shot: Shot) => {
      const [idlest] = this.renderers
        .filter(({ isReady }) => isReady)
        .sort((a, b) => a.queued - b.queued);
      if (!idlest) return false;
      idlest.queued++;
      idlest.worker.postMessage({
        shot,
        number: shotNumber,
        flight: number,
      } satisfies RenderRequest);
      return true;
    });
  }

  /** Until the next images have been supplied, or the flight has been released. */
  nextImages(): Promise<void> {
    return new Promise((wake) => (this.wake = wake));
  }

  /** Nothing more reaches the flight that they were serving. */
  release(): void {
    this.flights++;
    this.wake?.();
  }

  private start(): Renderer {
    const worker = new Worker(self.location.href, { type: "module" });
    worker.postMessage({ module: this.module } satisfies WorkerRequest);
    return { worker, isReady: false, queued: 0 };
  }
}

let staged: CameraImages | undefined;

/** A renderer's own end. */
export function render(request: RenderRequest): void {
  const { flight } = request;
  if ("stage" in request) {
    const last = staged;
    staged = new CameraImages(request.stage.text, request.stage.files as Map<string, Uint8Array>);
    last?.free();
    self.postMessage({ flight } satisfies Reply);
    return;
  }
  const images = { ...(staged?.rendered(request.shot) as Rendered), number: request.number };
  self.postMessage({ flight, images } satisfies Reply, {
    transfer: [images.depth.buffer, images.colour.buffer],
  });
}
