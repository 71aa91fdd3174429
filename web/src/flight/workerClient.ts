import { trimmed } from "../scenario/edits";
import { stir } from "../state/activity";
import type { Job, Jobs, JobResult, WorkerRequest } from "./types";

/** The page's end of a worker. It does one job at a time; a new one cancels the last. */
export class WorkerClient {
  private readonly worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
  private readonly ready: Promise<void>;
  private latest = 0;

  /** The worker starts at once, while the module may still be on its way. */
  constructor(private readonly module: Promise<WebAssembly.Module>) {
    this.ready = module.then((module) =>
      this.worker.postMessage({ module } satisfies WorkerRequest),
    );
  }

  /** One with a worker of its own. */
  another(): WorkerClient {
    return new WorkerClient(this.module);
  }

  start<Kind extends keyof Jobs>(
    job: Job & { kind: Kind },
    listen: (news: JobResult<Kind>) => void,
  ): void {
    const id = ++this.latest;
    this.worker.onmessage = ({ data }: MessageEvent<{ id: number; news: JobResult<Kind> }>) => {
      if (data.id === id) listen(data.news);
      stir();
    };
    this.worker.onerror = () => listen({ error: "the simulator could not be started" });
    void this.ready.then(() =>
      this.worker.postMessage({
        id,
        job: { ...job, source: trimmed(job.source) },
      } satisfies WorkerRequest),
    );
  }

  /** For a job with one answer. If it is cancelled, that never comes. */
  async ask<Kind extends keyof Jobs>(job: Job & { kind: Kind }): Promise<Jobs[Kind][1]> {
    const news = await new Promise<JobResult<Kind>>((resolve) => this.start<Kind>(job, resolve));
    if ("error" in news) throw new Error(news.error);
    return news;
  }

  close(): void {
    this.worker.terminate();
  }
}
