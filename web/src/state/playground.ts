import { readText } from "../../pkg/jink_wasm.js";
import type { Flyer } from "../flight/flyer";
import { FlightRecord } from "../flight/record";
import type { Source, Vec3 } from "../flight/types";
import { messageOf } from "../flight/types";
import type { Entries } from "./edits";
import { withFiles, withItem, withKeys } from "./edits";
import { EXAMPLES } from "./examples";
import type { Show } from "./player";
import { Player } from "./player";

/** A ball to throw: from a point, either at the vehicle or at another point. */
export interface Throw {
  from: Vec3;
  target: Vec3 | "vehicle";
  speed: number;
}

/** How long a scenario must go on after a throw, in seconds. */
const AFTER_THROW = 4;

/** How a new source joins what is on show. */
interface Change {
  /** The flight is the same as before up to this time, so those frames are kept. */
  sameUntil?: number;
  /** Where the playhead goes. It stays put if this is left out. */
  playFrom?: number;
  /** What to blame if the source is refused. */
  blame?: (error: string) => string;
}

/**
 * The state of the page: a scenario's source, and the record of flying it.
 *
 * Every action makes a new source and flies that from the start. Flights are deterministic, so the past
 * comes out the same, and a saved source flies the same again. A source that is refused changes nothing.
 */
export class Playground implements Show {
  readonly player = new Player();
  source: Source | null = null;
  record: FlightRecord | null = null;
  error: string | null = null;
  /** The sources before each edit, the latest last. */
  private history: Source[] = [];
  /** The newest source, which the worker may not have accepted yet. Edits build on it. */
  private pending: Source | null = null;

  constructor(private readonly flyer: Flyer) {
    if (EXAMPLES[0]) this.open(EXAMPLES[0]);
  }

  get canUndo(): boolean {
    return this.history.length > 0;
  }

  advance(elapsed: number): void {
    if (this.record) this.player.advance(elapsed, this.record);
  }

  seek(time: number): void {
    if (this.record) this.player.seek(time, this.record);
  }

  open(source: Source): void {
    this.fly(source, [], { playFrom: 0, blame: (error) => `${source.fileName}: ${error}` });
  }

  undo(): void {
    const earlier = this.history.at(-1);
    if (earlier) this.fly(earlier, this.history.slice(0, -1), {});
  }

  /** Changes keys of the scenario's `[pilot]`. */
  setPilot(entries: Entries): void {
    this.edit((source) => withKeys(source, "pilot", entries), { playFrom: 0 });
  }

  throwBall({ from, target, speed }: Throw): void {
    const aim: Entries = target === "vehicle" ? { aim: "lead" } : { target };
    const kind = this.record?.world.ball ?? "tennis";
    this.throwNow((source, at) =>
      withItem(source, "ball", { kind, at, position: from, ...aim, speed }),
    );
  }

  /** Opens a scenario with the files beside it, or adds throws, clouds and a model to the present one. */
  async openFiles(chosen: File[]): Promise<void> {
    const files: [string, Uint8Array][] = [];
    let name = "";
    try {
      for (const file of chosen) {
        name = file.name;
        files.push([name, new Uint8Array(await file.arrayBuffer())]);
      }
      const scenario = files.find(([name]) => /\.toml$/i.test(name));
      name = scenario?.[0] ?? name;
      if (scenario)
        this.open({
          fileName: name,
          text: readText(scenario[1]),
          files: new Map([...(this.source?.files ?? []), ...files]),
        });
      else this.attach(files);
    } catch (error) {
      this.error = `${name}: ${messageOf(error)}`;
    }
  }

  private attach(files: [string, Uint8Array][]): void {
    const named = (pattern: RegExp) =>
      files.map(([name]) => name).filter((name) => pattern.test(name));
    const [clouds, throws] = [named(/\.(pcd|ply)$/i), named(/\.(csv|tsv|txt)$/i)];
    const [model] = named(/\.onnx$/i);
    const stranger = named(/^/).find((name) => ![...clouds, ...throws, model].includes(name));
    if (stranger !== undefined) {
      this.error = `${stranger}: the page opens scenarios (.toml), throws (.csv), point clouds (.pcd, .ply), YOLO models (.onnx) and flights (.mcap, .ulg, .tlog)`;
      return;
    }
    const addAll = (source: Source, at: number) => {
      let next = withFiles(source, files);
      if (model) next = withKeys(next, "pilot", { sensing: "camera", detector: "yolo", model });
      for (const file of clouds) next = withItem(next, "obstacle", { shape: "cloud", file });
      for (const [place, recording] of throws.entries()) {
        next = withItem(next, "ball", { at: at + 0.3 + 2 * place, recording, aim: "lead" });
      }
      return next;
    };
    // A cloud or a model is there from the start, and a file may replace one of the same name.
    const changesPast =
      throws.length < files.length || files.some(([name]) => this.source?.files.has(name));
    if (files.length > 0) this.throwNow(addAll, 2 * throws.length, changesPast);
  }

  /** Makes an edit that takes effect at the playhead and goes on for `lasting` seconds, and plays on. */
  private throwNow(
    change: (source: Source, at: number) => Source,
    lasting = 0,
    changesPast = false,
  ): void {
    const { record, player } = this;
    if (!record) return;
    // Nothing can be thrown after a crash, so that goes back to before it.
    const hasCrashed = record.report?.outcome === "collision" && player.time >= record.end - 0.3;
    const now = hasCrashed ? Math.max(record.end - 2, 0) : player.time;
    const duration = Math.ceil(now + lasting + AFTER_THROW);
    const edit = (source: Source) => {
      const next = change(source, now + 0.01);
      return duration > record.world.duration ? withKeys(next, "", { duration }) : next;
    };
    this.edit(edit, { sameUntil: changesPast ? 0 : now, playFrom: now });
    player.isPlaying = true;
  }

  private edit(change: (source: Source) => Source, how: Change): void {
    const before = this.pending;
    if (!before) return;
    // The user never sees the text that an edit makes, so a place in it would mean nothing.
    const blame = (error: string) => error.replace(/^line \d+, column \d+: /, "");
    const sameUntil = before === this.source ? how.sameUntil : 0;
    this.fly(change(before), [...this.history, before], { ...how, sameUntil, blame });
  }

  private fly(source: Source, history: Source[], { sameUntil = 0, playFrom, blame }: Change): void {
    const kept = this.record?.frames.filter((frame) => frame.time <= sameUntil) ?? [];
    let record: FlightRecord | null = null;
    this.pending = source;
    this.flyer.fly(source, kept.at(-1)?.time ?? 0, (news) => {
      if ("error" in news) {
        this.refuse(blame?.(news.error) ?? news.error, record !== null);
      } else if ("world" in news) {
        record = new FlightRecord(news.world);
        record.add(kept);
        [this.source, this.history, this.record] = [source, history, record];
        if (blame) this.error = null;
        this.player.time = playFrom ?? this.player.time;
      } else if (record && "frames" in news) {
        record.add(news.frames);
      } else if (record && "report" in news) {
        record.report = news.report;
        this.player.seek(this.player.time, record);
      }
    });
  }

  private refuse(error: string, wasFlying: boolean): void {
    this.error = error;
    this.pending = this.source;
    // Asking for the refused flight cancelled the one on show, if that was still arriving.
    if (!wasFlying && this.source && this.record?.report === null) {
      this.fly(this.source, this.history, { sameUntil: this.record.end });
    }
  }
}
