/**
 * A real flight on show, live or past.
 *
 * Only two stretches are held in full: the latest of a live flight, and the one round the playhead, which
 * comes from the record. So the memory that it takes does not grow with the flight, except that
 * an autopilot's log is first converted whole.
 */

import { convertLog, isRecord } from "../../pkg/jink_wasm.js";
import type { Source } from "../flight/types";
import { messageOf } from "../flight/types";
import { clamp } from "../flight/vectors";
import type { Show } from "../state/player";
import { Player } from "../state/player";
import { requireSize } from "../state/sizes";
import { readBytes } from "./bytes";
import { LiveConnection } from "./liveConnection";
import { Overview } from "./overview";
import { Recording } from "./recording";
import { Segment } from "./segment";
import type { FlightListing, PageMessage } from "./types";

/** About a minute and a half. */
const LIVE_FRAMES = 2000;
/** A live view runs this far behind the newest message, so that it moves smoothly, in seconds. */
const LAG = [0.04, 0.2] as const;
/** How much is read on each side of the playhead, and how near its edge the next is fetched, in seconds. */
const REACH = 24;
const EDGE = 11;
/** A record no larger than this is read whole, in bytes. */
const SMALL = 8 << 20;

export class RealFlight implements Show {
  readonly player = new Player();
  readonly overview = new Overview();
  /** Whether the playhead keeps to the present of a live flight. */
  isFollowing = false;
  isScanned = false;
  line: LiveConnection | null = null;
  failure: string | null = null;
  private tail = new Segment();
  /** After a break in the line, what takes its place once there is a pose to show. */
  private nextTail: Segment | null = null;
  private loaded = { from: Infinity, to: -Infinity, stretch: new Segment() };
  private isLoading = false;
  /** What has come live while the past is scanned, which the overview must hear of first. */
  private backlog: PageMessage[] | null = null;

  private constructor(
    readonly name: string,
    /** On the server. */
    readonly id: string | null,
    private readonly recording: Recording,
    private readonly remarks: string[] = [],
  ) {}

  /** Returns once its beginning can be shown. The scan of the rest goes on. */
  static async ofFile(file: File, remarks: string[] = []): Promise<RealFlight> {
    let [blob, notes]: [Blob, string[]] = [file, remarks];
    if (!isRecord(await readBytes(file, 0, 8))) {
      requireSize(file);
      const converted = convertLog(file.name, await readBytes(file, 0, file.size));
      [blob, notes] = [new Blob([converted.bytes as BlobPart]), converted.notes];
      converted.free();
    }
    const watched = new RealFlight(file.name, null, new Recording(blob), notes);
    await new Promise<void>((resolve, reject: (error: Error) => void) => {
      watched.scan(blob.size, resolve).catch(reject);
    });
    return watched;
  }

  static ofServer({ id, name, bytes, is_live }: FlightListing): RealFlight {
    const url = new URL(recordUrl(id), location.href);
    const watched = new RealFlight(name, id, new Recording(url.href));
    if (is_live) {
      watched.isFollowing = true;
      watched.line = new LiveConnection(
        id,
        () => watched.catchUp(),
        (received) => watched.hear(received),
      );
    } else {
      watched.scan(bytes).catch(() => undefined);
    }
    return watched;
  }

  /** The method, or the planner that took its place. */
  get pilot(): string | undefined {
    return this.recording.planner || this.overview.setup?.method;
  }

  /** What was skipped, or is missing. */
  get notes(): string[] {
    return [
      ...this.remarks,
      ...(this.line ? [] : this.recording.notes),
      ...(this.failure ? [this.failure] : []),
    ];
  }

  /** For how long a live flight has not been heard, in seconds. */
  get silence(): number {
    return this.line ? (performance.now() - this.line.heardAt) / 1000 : 0;
  }

  /** The one that holds the playhead, or else the nearest thing to it. */
  get stretch(): Segment {
    return this.isFollowing || this.player.time >= this.tail.start
      ? this.tail
      : this.loaded.stretch;
  }

  /** Whether the playhead is somewhere that is still being read. */
  get isWaiting(): boolean {
    const { time } = this.player;
    return this.stretch !== this.tail && (time < this.loaded.from || time > this.loaded.to);
  }

  advance(elapsed: number): void {
    const { player, overview } = this;
    this.isFollowing &&= player.isPlaying;
    if (this.isFollowing) {
      player.time = Math.max(
        clamp(player.time + elapsed, overview.end - LAG[1], overview.end - LAG[0]),
        0,
      );
      return;
    }
    if (!this.isWaiting) player.advance(elapsed, overview);
    if (this.line && player.isPlaying && player.time >= overview.end) this.follow();
    if (this.stretch !== this.tail) void this.load();
  }

  seek(time: number): void {
    this.isFollowing = false;
    this.player.seek(time, this.overview);
  }

  follow(): void {
    this.isFollowing = true;
    Object.assign(this.player, { isPlaying: true, speed: 1 });
  }

  async reconstruct(): Promise<Source> {
    await this.recording.scan(this.overview);
    return this.recording.reconstruct(this.name, this.player.time);
  }

  close(): void {
    this.line?.close();
    this.recording.close();
  }

  private async scan(size: number, onBlock?: () => void): Promise<void> {
    const { recording, overview } = this;
    try {
      if (size > SMALL) {
        await recording.scan(overview, onBlock, true);
        await recording.readIndex(overview, size);
      }
      await recording.scan(overview, onBlock);
    } catch (error) {
      this.failure = messageOf(error);
      throw error;
    } finally {
      [recording.index, this.isScanned] = [null, true];
    }
  }

  /** Whatever came while there was no line is in the record. */
  private catchUp(): void {
    const backlog: PageMessage[] = (this.backlog ??= []);
    this.nextTail = this.newStretch();
    // A flight that has only just begun has no record yet, and one on a full disk never will.
    const done = () => {
      for (const received of backlog.splice(0)) this.overview.take(received);
      [this.backlog, this.isScanned] = [null, true];
    };
    this.recording.scan(this.overview).then(done, done);
  }

  private hear(received: PageMessage): void {
    this.tail.take(received);
    this.nextTail?.take(received);
    if (this.nextTail?.record.frames.length) [this.tail, this.nextTail] = [this.nextTail, null];
    this.nextTail?.trim(LIVE_FRAMES);
    this.tail.trim(LIVE_FRAMES);
    if (this.backlog) this.backlog.splice(0, this.backlog.push(received) - LIVE_FRAMES);
    else this.overview.take(received);
    this.overview.end = Math.max(this.overview.end, received.time);
  }

  private newStretch(): Segment {
    const stretch = new Segment();
    if (this.overview.setup) stretch.take(this.overview.setup);
    return stretch;
  }

  /** Reads the stretch round the playhead, unless that is there. */
  private async load(): Promise<void> {
    const { recording, loaded, player } = this;
    const end = () => recording.index?.end ?? recording.end;
    const wanted = Math.min(
      Math.max(player.time, EDGE) + EDGE,
      this.line ? this.tail.start : end(),
    );
    const isThere = loaded.from <= Math.max(player.time - EDGE, 0) && loaded.to >= wanted;
    if (this.isLoading || (isThere && !this.isWaiting) || (!this.line && end() < player.time))
      return;
    this.isLoading = true;
    try {
      if (this.line && recording.end < wanted) await recording.scan(this.overview);
      const reach = this.isScanned && recording.size < SMALL ? 1e9 : REACH;
      const [from, to] = [player.time - reach, Math.min(player.time + reach, end())];
      const stretch = this.newStretch();
      for (const received of await recording.messages(from, to)) stretch.take(received);
      // The map and the workings take a moment to be told again.
      this.loaded = { from: from + 3, to: this.line ? Math.max(to, wanted) : to, stretch };
      this.failure = null;
    } catch (error) {
      this.failure = `the record could not be read: ${messageOf(error)}`;
      await new Promise((resume) => setTimeout(resume, 1000));
    }
    this.isLoading = false;
  }
}

export function recordUrl(id: string): string {
  return `api/flights/${encodeURIComponent(id)}/record`;
}
