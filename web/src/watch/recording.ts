/** A record that is read in pieces, from a file or from the server, so that its size does not matter. */

import { Reader } from "../../pkg/jink_wasm.js";
import type { Source } from "../flight/types";
import { BLOCK, blocksOf } from "./blocks";
import type { Place } from "./bytes";
import { readBytes } from "./bytes";
import type { Chunks } from "./chunks";
import { readChunks } from "./chunks";
import type { Overview } from "./overview";
import type { PageMessage } from "./types";

/** A scenario is made from this much on each side of the playhead, in seconds. */
const GATHERED = 75;

interface Scan {
  name: string;
  planner: string;
  started: number;
  offset: number;
  hasEnded: boolean;
  notes: string[];
  marks: [number, number][];
  end: number | null;
}

export class Recording {
  name = "";
  /** A user's own, if one flew in place of the method. */
  planner = "";
  started = 0;
  /** What had to be skipped. */
  notes: string[] = [];
  /** How far the scan has got: in the flight, and in the file. */
  end = -Infinity;
  size = 0;
  /** Stands in for the scan until that is done. */
  index: Chunks | null = null;
  private readonly reader = new Reader();
  /** When each chunk begins, and where. */
  private marks: [number, number][] = [];
  private scanning: Promise<unknown> = Promise.resolve();
  private isClosed = false;

  constructor(private readonly place: Place) {}

  close(): void {
    this.isClosed = true;
  }

  /**
   * Looks for the index of a file of `size` bytes, once its first block has been scanned. A damaged one is none.
   * If the record lists its events, those stand for all its chunks, and the scan goes on after the last one.
   */
  async readIndex(overview: Overview, size: number): Promise<void> {
    const index = await readChunks(this.place, size, this.started).catch(() => null);
    if (!index) return;
    this.reader.readSummary(index.summary);
    [this.index, overview.end] = [index, Math.max(overview.end, index.end)];
    const events =
      index.events &&
      this.reader.skipWithEvents(await readBytes(this.place, ...index.events), index.size);
    if (!events) return;
    for (const message of JSON.parse(events) as PageMessage[]) overview.take(message);
    ({ marks: this.marks, size: this.size, end: this.end } = index);
  }

  /** Goes through what it has not yet seen, or only the first block of that. `onBlock` hears of each block. */
  scan(overview: Overview, onBlock?: () => void, isFirstOnly = false): Promise<void> {
    const run = async () => {
      for await (const [offset, block] of blocksOf(this.place, this.size)) {
        const isLast = block.length < BLOCK;
        const [found, received] = JSON.parse(this.reader.scan(offset, block, isLast)) as [
          Scan,
          PageMessage[],
        ];
        this.planner = found.planner;
        ({ name: this.name, started: this.started, notes: this.notes, offset: this.size } = found);
        for (const mark of found.marks) this.marks.push(mark);
        for (const message of received) overview.take(message);
        overview.reach((this.end = found.end ?? this.end));
        onBlock?.();
        if (isFirstOnly || found.hasEnded || this.isClosed) return;
      }
    };
    const done = this.scanning.then(run);
    this.scanning = done.catch(() => undefined);
    return done;
  }

  /** Every message between two times, and a few more. */
  async messages(from: number, to: number): Promise<PageMessage[]> {
    const pieces: PageMessage[][] = [];
    for await (const [offset, bytes] of this.pieces(from, to)) {
      const [piece, damaged] = JSON.parse(this.reader.messages(offset, bytes)) as [
        PageMessage[],
        number,
      ];
      pieces.push(piece);
      // A record that lists its events is not scanned, so its damage is first met here.
      if (damaged > 0 && this.notes.length === 0)
        this.notes = [`${damaged} damaged bytes were skipped, and other parts may have more`];
    }
    return pieces.flat();
  }

  /** A scenario of what was seen round `time`. */
  async reconstruct(name: string, time: number): Promise<Source> {
    for await (const [offset, bytes] of this.pieces(time - GATHERED, time + GATHERED))
      this.reader.gather(offset, bytes);
    const stem = name.replace(/\.mcap$/i, "").replace(/[^\p{L}\p{N}]+/gu, "-");
    const { text, files } = JSON.parse(this.reader.reconstruct(stem, time)) as {
      text: string;
      files: [string, string][];
    };
    const encoded = files.map(
      ([file, contents]) => [file, new TextEncoder().encode(contents)] as const,
    );
    return { fileName: `${stem}.toml`, text, files: new Map(encoded) };
  }

  /** Runs of whole chunks, each with its place in the file. */
  private async *pieces(from: number, to: number): AsyncGenerator<[number, Uint8Array]> {
    const { marks, size } = this.index ?? { marks: this.marks, size: this.size };
    const first = Math.max(
      marks.findLastIndex(([time]) => time <= from),
      0,
    );
    const after = marks.slice(first).map(([time, offset]) => ({ time, offset }));
    let start = after[0]?.offset ?? size;
    for (const { time, offset } of [...after.slice(1), { time: Infinity, offset: size }]) {
      if (offset > start && (time > to || offset - start > BLOCK)) {
        yield [start, await readBytes(this.place, start, offset)];
        start = offset;
      }
      if (time > to || this.isClosed) return;
    }
  }
}
