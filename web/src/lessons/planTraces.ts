import type { PlanTrace, Source } from "../flight/types";
import type { WorkerClient } from "../flight/workerClient";
import type { Playground } from "../state/playground";

/** The trace of the plan at the playhead. A worker must fly to that plan first, so it comes late. */
export class PlanTraces {
  private last: { at: number; source: Source; trace?: PlanTrace } | undefined;
  private isBusy = false;
  private worker: WorkerClient | undefined;

  constructor(private readonly playground: Playground) {}

  /** Asks for it, if it has not come. */
  get(): PlanTrace | undefined {
    const { record, flights, player } = this.playground;
    const [at, source] = [record?.plans.findLast((time) => time <= player.time), flights.source];
    if (this.last?.at === at && this.last?.source === source) return this.last.trace;
    if (at !== undefined && source && !this.isBusy) void this.fetch(at, source);
    return undefined;
  }

  private async fetch(at: number, source: Source): Promise<void> {
    this.isBusy = true;
    this.worker ??= this.playground.flights.worker.another();
    // If this fails, so does the flight on show, which says why.
    const answer = await this.worker.ask({ kind: "inspect", source, at }).catch(() => undefined);
    [this.last, this.isBusy] = [{ at, source, trace: answer?.planTrace }, false];
  }
}
