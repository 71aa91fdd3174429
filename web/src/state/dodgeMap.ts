import { DodgeMapModel } from "../../pkg/jink_wasm.js";
import type { WorkerClient } from "../flight/workerClient";
import type { Fit, Source } from "../flight/types";
import { messageOf } from "../flight/types";
import { changed, set, trimmed, unplaced } from "../scenario/edits";
import { BLANK } from "../scenario/examples";
import type { Address, Outline } from "../scenario/outline";
import { outlineOf } from "../scenario/outline";
import { choose } from "../scenario/settings";
import type { Tunable } from "./playground";

const MOST_WORKERS = 12;

interface Cell {
  trials: number;
  successes: number;
  /** The trial that a click opens: the first that failed, if any did. */
  telling: number | null;
}

/** "Will my drone dodge?": the rig that is tried, and the trials so far. */
export class DodgeMap implements Tunable {
  outline!: Outline;
  svg = "";
  /** In each cell. */
  trials = 3;
  error: string | null = null;
  rig!: Source;
  /** The log that the vehicle comes from, and its fit once that is done. */
  log: { name: string; fit?: Fit } | null = null;
  showsFit = false;
  private chart: DodgeMapModel | undefined;
  private cells: Cell[] = [];
  /** Each trial is numbered by its round and then its cell. */
  private finished = new Set<number>();
  private workers: WorkerClient[] = [];

  constructor(private readonly worker: WorkerClient) {
    // A trial with no camera to render is over twenty times quicker, so this map is whole at once.
    this.adopt(changed(BLANK, set(["pilot"], { sensing: "positions" })));
  }

  get isRunning(): boolean {
    return this.workers.length > 0;
  }

  get done(): number {
    return this.finished.size;
  }

  get total(): number {
    return Math.max(this.trials * this.cells.length, this.done);
  }

  /** Takes the vehicle, the sensing and the pilot of a scenario. */
  adopt(source: Source): boolean {
    return this.attempt(() => {
      const whole = chartOf(source);
      this.use(trimmed({ ...source, text: whole.rig() }));
      whole.free();
      this.log = null;
    });
  }

  /** Takes the vehicle that flew a ULog. If that fails, the map stays as it was. */
  async identify(file: File): Promise<void> {
    const [before, worker] = [this.log?.fit ? this.log : null, this.worker.another()];
    const wanted = (this.log = { name: file.name });
    try {
      const log = new Uint8Array(await file.arrayBuffer());
      const { fit } = await worker.ask({ kind: "identify", source: this.rig, log });
      if (this.log !== wanted) return;
      this.use(changed(this.rig, set(["vehicle"], fit.vehicle)));
      [this.log, this.showsFit, this.error] = [{ ...wanted, fit }, true, null];
    } catch (error) {
      if (this.log === wanted) this.log = before;
      throw error;
    } finally {
      worker.close();
    }
  }

  tune(address: Address, value: number | string): boolean {
    return this.attempt(() => {
      this.use(changed(this.rig, choose(this.outline, address, value)));
      if (address.table === "vehicle" && address.key === "preset") this.log = null;
    });
  }

  /** Goes on from wherever it was cancelled. Each round of trials fills the map from coarse to fine. */
  run(): void {
    this.cancel();
    const count = this.cells.length;
    const turnOf = (number: number) =>
      3 * Math.floor(number / count) + fineness(number % count, count);
    const left = Array.from({ length: this.total }, (_, number) => number)
      .filter((number) => !this.finished.has(number))
      .sort((a, b) => turnOf(a) - turnOf(b));
    const workers = Array.from(
      { length: Math.min(navigator.hardwareConcurrency || 2, MOST_WORKERS, left.length) },
      () => this.worker.another(),
    );
    [this.workers, this.error] = [workers, null];
    const work = async (worker: WorkerClient) => {
      for (let number; (number = left.shift()) !== undefined;) {
        const [place, trial] = [number % count, Math.floor(number / count)];
        const { isSuccess } = await worker.ask({ kind: "judge", source: this.trial(place, trial) });
        this.finished.add(number);
        this.count(place, trial, isSuccess);
      }
    };
    void Promise.all(workers.map(work))
      .catch((error: unknown) => (this.error = messageOf(error)))
      .then(() => workers === this.workers && this.cancel());
  }

  cancel(): void {
    for (const worker of this.workers.splice(0)) worker.close();
  }

  /** The scenario that shows best what happened in a cell. */
  telling(place: number): Source {
    return this.trial(place, this.cells[place]?.telling ?? 0);
  }

  private trial(place: number, trial: number): Source {
    return { ...this.rig, fileName: "trial.toml", text: this.chart?.trial(place, trial) ?? "" };
  }

  private count(place: number, trial: number, isSuccess: boolean): void {
    const cell = this.cells[place];
    if (!cell) return;
    cell.trials++;
    if (isSuccess) cell.successes++;
    else cell.telling = Math.min(cell.telling ?? trial, trial);
    this.draw();
  }

  private use(rig: Source): void {
    this.outline = outlineOf(rig);
    this.cancel();
    this.chart?.free();
    [this.rig, this.chart, this.finished] = [rig, chartOf(rig), new Set()];
    this.cells = Array.from({ length: DodgeMapModel.cells() }, () => ({
      trials: 0,
      successes: 0,
      telling: null,
    }));
    this.draw();
  }

  private draw(): void {
    this.svg = this.chart?.svg(JSON.stringify(this.cells)) ?? "";
  }

  private attempt(work: () => void): boolean {
    try {
      work();
      this.error = null;
    } catch (error) {
      this.error = unplaced(messageOf(error));
    }
    return this.error === null;
  }
}

/** 0 for the cells of the square grid that are four apart, 1 for those that are two apart, and 2 for the rest. */
function fineness(place: number, count: number): number {
  const side = Math.sqrt(count);
  const [row, column] = [Math.floor(place / side), place % side];
  return [4, 2, 1].findIndex((stride) => (row - 1) % stride === 0 && (column - 1) % stride === 0);
}

const chartOf = ({ text, files }: Source) =>
  new DodgeMapModel(text, files as Map<string, Uint8Array>);
