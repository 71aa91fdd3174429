import { unpack } from "../flight/batch";
import type { WorkerClient } from "../flight/workerClient";
import type { Snapshot, Source } from "../flight/types";
import { messageOf } from "../flight/types";
import { clamp } from "../flight/vectors";
import type { Step } from "../views/cycle";
import { stepsOf } from "../views/cycle";
import type { Playground } from "./playground";

/** Steps a second, when they are played. */
const PACE = 12;

/** One planning cycle, taken apart: the last at or before the playhead. */
export class PlanInspection {
  /** Null until the worker has flown to it. */
  cycle: { at: number; snapshot: Snapshot; steps: Step[] } | null = null;
  isPlaying = false;
  private progress = 0;
  private asked: { at: number; source: Source } | null = null;
  private worker: WorkerClient | undefined;

  constructor(private readonly playground: Playground) {}

  get place(): number {
    return Math.floor(this.progress);
  }

  /** Which of the record's plans is on show, or -1 if it has none. */
  get number(): number {
    const { record, player } = this.playground;
    const plans = record?.plans ?? [];
    return Math.max(
      plans.findLastIndex((at) => at <= player.time + 1e-6),
      Math.min(plans.length - 1, 0),
    );
  }

  go(place: number): void {
    this.progress = clamp(place, 0, (this.cycle?.steps.length ?? 1) - 1);
    this.isPlaying = false;
  }

  play(): void {
    if (this.place + 1 === this.cycle?.steps.length) this.progress = 0;
    this.isPlaying = true;
  }

  /** Moves the playhead to a plan. */
  turnTo(at: number | undefined): void {
    const { player } = this.playground;
    [player.time, player.isPlaying] = [at ?? player.time, false];
  }

  update(elapsed: number): void {
    const { record, flights, player } = this.playground;
    const [at, source] = [record?.plans[this.number], flights.source];
    if (at === undefined || !source || player.isPlaying) {
      this.cycle = this.asked = null;
    } else if (this.asked?.at !== at || this.asked.source !== source) {
      [this.cycle, this.asked] = [null, { at, source }];
      void this.fetch(this.asked);
    } else if (this.cycle && this.isPlaying) {
      this.go(this.progress + PACE * elapsed);
      this.isPlaying = this.place + 1 < this.cycle.steps.length;
    }
  }

  private async fetch(asked: { at: number; source: Source }): Promise<void> {
    this.worker ??= this.playground.flights.worker.another();
    try {
      const { batch, planTrace } = await this.worker.ask({
        kind: "inspect",
        source: asked.source,
        at: asked.at,
      });
      const [frame] = unpack(batch);
      if (!frame || asked !== this.asked) return;
      this.cycle = { at: asked.at, snapshot: frame.snapshot, steps: stepsOf(frame, planTrace) };
      this.go(0);
    } catch (error) {
      this.playground.error = messageOf(error);
    }
  }
}
