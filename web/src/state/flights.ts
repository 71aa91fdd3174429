import { unpack } from "../flight/batch";
import type { WorkerClient } from "../flight/workerClient";
import { FlightRecord } from "../flight/record";
import type { Source } from "../flight/types";

/** How long the last flight stays on show while the next is flown, in milliseconds. */
const PATIENCE = 180;

/** Those that are left for rendering a camera's frames, beside one for the page and one for the pilot. */
const spareCores = () => Math.min(Math.max((navigator.hardwareConcurrency || 2) - 2, 0), 4);

export interface Request {
  source: Source;
  /** The flight is the same as the one on show up to this time, so those frames are kept. */
  sameUntil?: number;
  /** Shows it from its first frame, and not once it is whole. */
  isEager?: boolean;
  /** It is one of a stream, such as a drag's, so it does not cancel a flight that is about to show. */
  canWait?: boolean;
  onShow?: () => void;
  onRefusal: (error: string) => void;
}

/** Flies one source after another, and keeps a flight on show all the while. */
export class Flights {
  /** The flight on show, and what it is of. */
  record: FlightRecord | null = null;
  source: Source | null = null;
  /** When the flight that is not on show yet was asked for. */
  private askedAt: number | null = null;
  private waiting: Request | null = null;

  constructor(readonly worker: WorkerClient) {}

  fly(request: Request): void {
    const isBusy = this.askedAt !== null && performance.now() - this.askedAt < PATIENCE;
    this.waiting = request.canWait && isBusy ? request : null;
    if (this.waiting) return;

    const { source, sameUntil = 0, isEager } = request;
    const kept = this.record?.frames.filter((frame) => frame.time <= sameUntil) ?? [];
    const askedAt = (this.askedAt = performance.now());
    let record: FlightRecord | null = null;
    this.worker.start(
      { kind: "fly", source, after: kept.at(-1)?.time ?? 0, renderers: spareCores() },
      (news) => {
        if ("world" in news) (record = new FlightRecord(news.world)).add(kept);
        else if ("batch" in news) record?.add(unpack(news.batch));
        else if ("report" in news && record) record.report = news.report;

        const isDue =
          isEager === true || "report" in news || performance.now() - askedAt > PATIENCE;
        if ("error" in news) {
          this.askedAt = null;
          if (!this.waiting) request.onRefusal(news.error);
        } else if (record && record !== this.record && record.frames.length > 0 && isDue) {
          [this.record, this.source, this.askedAt] = [record, source, null];
          request.onShow?.();
        }
        if (this.waiting && this.askedAt === null) this.fly(this.waiting);
      },
    );
  }
}
