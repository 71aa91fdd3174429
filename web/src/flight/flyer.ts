import type { News, Order, Source } from "./types";

/** The page's end of the worker. It flies one scenario at a time; a new one cancels the last. */
export class Flyer {
  private readonly worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
  private latest = 0;

  constructor(module: WebAssembly.Module) {
    this.send({ module });
  }

  fly(source: Source, after: number, listen: (news: News) => void): void {
    const id = ++this.latest;
    this.worker.onmessage = ({ data }: MessageEvent<{ id: number; news: News }>) => {
      if (data.id === id) listen(data.news);
    };
    this.worker.onerror = () => listen({ error: "the simulator could not be started" });
    this.send({ id, source, after });
  }

  private send(order: Order): void {
    this.worker.postMessage(order);
  }
}
