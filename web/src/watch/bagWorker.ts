/** Plays one bag to a pilot, off the page's thread. Its module is fetched only now, when a bag is opened. */

import init, { Bag } from "../../pkg/jink_wasm_bag.js";
import moduleUrl from "../../pkg/jink_wasm_bag_bg.wasm?url";
import { fetchModule } from "../flight/module";
import { networkFor } from "../flight/network";
import { messageOf } from "../flight/types";
import type { BagNews, BagRequest } from "./bag";

declare const FileReaderSync: new () => { readAsArrayBuffer(blob: Blob): ArrayBuffer };

/** The record is gathered into a blob whenever it has grown by this much, so that the browser may move it to disk. In bytes. */
const PART = 8e6;

const tell = (news: BagNews) => self.postMessage(news);
let answer: (topic: string) => void = () => undefined;

self.onmessage = ({ data }: MessageEvent<BagRequest>) => {
  if ("topic" in data) answer(data.topic);
  else play(data.name, data.files).catch((error: unknown) => tell({ error: messageOf(error) }));
};

let shown = "";
function report(stage: "Reading" | "Playing", share: number): void {
  const percent = Math.floor(100 * share);
  if (shown !== (shown = `${stage}${percent}`)) tell({ stage, percent });
}

/** Goes through every file once. Gives what had to be skipped. */
function scan(bag: Bag, files: File[]): string[] {
  const [reader, total] = [new FileReaderSync(), files.reduce((sum, { size }) => sum + size, 0)];
  let [done, isScanning] = [0, true];
  const notes = files.flatMap((file) =>
    bag.add({
      size: file.size,
      read(from, into) {
        into.set(new Uint8Array(reader.readAsArrayBuffer(file.slice(from, from + into.length))));
        done += into.length;
        if (isScanning) report("Reading", Math.min(done / total, 1));
      },
    }),
  );
  isScanning = false;
  return notes;
}

async function play(name: string, files: File[]): Promise<void> {
  await init({ module_or_path: await fetchModule(moduleUrl, "the reader of bags") });
  const bag = new Bag();
  const notes = scan(bag, files);
  for (let question; (question = bag.question());) {
    tell({ purpose: question.purpose, choices: question.choices });
    bag.choose(question.purpose, await new Promise((resume) => (answer = resume)));
  }

  const source = { fileName: name, text: "", files: new Map<string, Uint8Array>() };
  const network = await networkFor(source, undefined, Bag.minScore());
  let parts: BlobPart[] = [];
  let held = 0;
  const player = bag.open(name, network, {
    write(bytes) {
      parts.push(bytes.slice());
      held += bytes.length;
      if (held > PART) [parts, held] = [[new Blob(parts)], 0];
    },
  });
  for (let share = 0; share < 1;) report("Playing", (share = player.advance()));
  notes.push(...player.finish());
  tell({ record: new Blob(parts), notes });
}
