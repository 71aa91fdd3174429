/** A ROS bag on its way to becoming a flight that the dashboard can show. */

import { isOwnRecord } from "../../pkg/jink_wasm.js";
import { stir } from "../state/activity";
import { startOf } from "../state/opening";

export type BagRequest = { name: string; files: File[] } | { topic: string };
export type BagProgress =
  { stage: string; percent: number } | { purpose: string; choices: string[] };
export type BagNews = BagProgress | PlayedBag | { error: string };
export interface PlayedBag {
  record: Blob;
  notes: string[];
}

/** How the files of bags start: ROS 1's, SQLite, MCAP, and any of them under zstd. */
const STARTS = ["#ROSBAG V2.0", "SQLite format 3", "\x89MCAP0", "\x28\xb5\x2f\xfd"];

/** Those of `files` that are parts of a bag. A record of Jink's own is MCAP too, and is no bag. */
export async function bagsAmong(files: File[]): Promise<File[]> {
  const bags: File[] = [];
  for (const file of files) {
    const start = await startOf(file).catch(() => new Uint8Array());
    const text = String.fromCharCode(...start.subarray(0, 16));
    if (STARTS.some((magic) => text.startsWith(magic)) && !isOwnRecord(start)) bags.push(file);
  }
  // `ros2 bag play` leaves a decompressed copy beside a compressed file.
  return bags.filter(({ name }) => !bags.some((other) => name === `${other.name}.zstd`));
}

export class BagOpening {
  readonly name: string;
  progress: BagProgress = { stage: "Reading", percent: 0 };
  /** It is null if the opening was cancelled. */
  readonly played: Promise<PlayedBag | null>;
  private readonly worker = new Worker(new URL("./bagWorker.ts", import.meta.url), {
    type: "module",
  });
  private abandon: () => void = () => undefined;

  constructor(files: File[]) {
    files.sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }));
    this.name = files[0]?.name ?? "";
    this.played = new Promise<PlayedBag | null>((resolve, reject) => {
      this.abandon = () => resolve(null);
      this.worker.onerror = () => reject(new Error("the reader of bags could not be started"));
      this.worker.onmessage = ({ data }: MessageEvent<BagNews>) => {
        if ("error" in data) reject(new Error(withAdvice(data.error)));
        else if ("record" in data) resolve({ ...data, notes: data.notes.map(withAdvice) });
        else this.progress = data;
        stir();
      };
    }).finally(() => this.worker.terminate());
    this.worker.postMessage({ name: this.name, files } satisfies BagRequest);
  }

  choose(topic: string): void {
    this.progress = { stage: "Playing", percent: 0 };
    this.worker.postMessage({ topic } satisfies BagRequest);
  }

  cancel(): void {
    this.abandon();
  }
}

/** The reader's messages name the command's options, which the page does not have. */
const withAdvice = (words: string) =>
  words.includes(" --") ? `${words} (an option of jink track)` : words;
