import type { PointerHandler } from "../editing/pointerHandler";
import { unpack } from "../flight/batch";
import type { WorkerClient } from "../flight/workerClient";
import type { Snapshot, Source } from "../flight/types";
import { messageOf } from "../flight/types";
import { clamp } from "../flight/vectors";
import { candidateAt } from "../views/candidates";
import type { Step } from "../views/cycle";
import { stepsOf } from "../views/cycle";
import type { Pixel, View } from "../views/view";
import type { Playground } from "./playground";

/** Steps a second, when they are played. A round of candidates takes longer to look at. */
const PACE = { usual: 12, round: 1 };

/** One planning cycle, taken apart: the last at or before the playhead. */
export class PlanInspection implements PointerHandler {
  /** Null until the worker has flown to it. */
  cycle: { at: number; snapshot: Snapshot; steps: Step[] } | null = null;
  isPlaying = false;
  /** The place of the candidate that is described, in the step's selection. */
  pointed = 0;
  /** What the pointer was last over or went down on. */
  private touched: number | undefined;
  private progress = 0;
  private asked: { at: number; source: Source } | null = null;
  private worker: WorkerClient | undefined;

  constructor(private readonly playground: Playground) {}

  get place(): number {
    return Math.floor(this.progress);
  }

  get step(): Step | undefined {
    return this.cycle?.steps[this.place];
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
    this.pointed = this.step?.selection?.chosen ?? 0;
  }

  press(view: View, pixel: Pixel, reach: number): null {
    const selection = this.step?.selection;
    this.touched = selection && candidateAt(selection, view, pixel, reach);
    return null;
  }

  tap(): void {
    this.pointed = this.touched ?? this.pointed;
  }

  hover(view: View, pixel: Pixel, reach: number): void {
    this.press(view, pixel, reach);
    this.tap();
  }

  cursor(): string {
    return this.touched === undefined ? "grab" : "pointer";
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
      this.go(this.progress + PACE[this.step?.selection ? "round" : "usual"] * elapsed);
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
