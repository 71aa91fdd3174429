/** A record that is read in pieces, from a file or from the server, so that its size does not matter. */

import { Reader } from "../../pkg/jink_wasm.js";
import type { Source } from "../flight/types";
import type { Chunks } from "./chunks";
import { readChunks } from "./chunks";
import type { Overview } from "./overview";
import type { PageMessage } from "./types";

/** Gives fewer bytes than were asked for only at the end. */
export type Read = (from: number, to: number) => Promise<Uint8Array>;

export function readFile(file: Blob): Read {
  return async (from, to) => new Uint8Array(await file.slice(from, to).arrayBuffer());
}

export function readServer(url: string): Read {
  return async (from, to) => {
    const response = await fetch(url, { headers: { Range: `bytes=${from}-${to - 1}` } });
    if (response.status === 416) return new Uint8Array();
    if (!response.ok) throw new Error(`the server answered ${response.status}`);
    return new Uint8Array(await response.arrayBuffer());
  };
}

/** In bytes. */
const BLOCK = 4 << 20;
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
  private readonly marks: [number, number][] = [];
  private scanning: Promise<unknown> = Promise.resolve();
  private isClosed = false;

  constructor(private readonly read: Read) {}

  close(): void {
    this.isClosed = true;
  }

  /** Looks for the index of a file of `size` bytes, once the scan has begun. A damaged one is none. */
  async readIndex(size: number): Promise<void> {
    this.index = await readChunks(this.read, size, this.started).catch(() => null);
  }

  /** Goes through what it has not yet seen. `onBlock` hears of each step. */
  scan(overview: Overview, onBlock?: () => void): Promise<void> {
    const run = async () => {
      let [rest, from] = [new Uint8Array(), this.size];
      let next = this.read(from, from + BLOCK);
      while (!this.isClosed) {
        const block = await next;
        const isLast = block.length < BLOCK;
        from += block.length;
        // The next block is on its way while this one is decoded.
        if (!isLast) (next = this.read(from, from + BLOCK)).catch(() => undefined);
        const bytes = new Uint8Array(rest.length + block.length);
        bytes.set(rest);
        bytes.set(block, rest.length);
        const [found, received] = JSON.parse(this.reader.scan(bytes, isLast)) as [
          Scan,
          PageMessage[],
        ];
        rest = bytes.subarray(found.offset - this.size);
        this.planner = found.planner;
        ({ name: this.name, started: this.started, notes: this.notes, offset: this.size } = found);
        for (const mark of found.marks) this.marks.push(mark);
        for (const message of received) overview.take(message);
        overview.reach((this.end = found.end ?? this.end));
        onBlock?.();
        if (isLast || found.hasEnded) return;
      }
    };
    const done = this.scanning.then(run);
    this.scanning = done.catch(() => undefined);
    return done;
  }

  /** Every message between two times, and a few more. */
  async messages(from: number, to: number): Promise<PageMessage[]> {
    const pieces: PageMessage[][] = [];
    for await (const [offset, bytes] of this.pieces(from, to))
      pieces.push(JSON.parse(this.reader.messages(offset, bytes)) as PageMessage[]);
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
        yield [start, await this.read(start, offset)];
        start = offset;
      }
      if (time > to || this.isClosed) return;
    }
  }
}
