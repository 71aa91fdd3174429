/**
 * A whole scenario or lesson in the fragment of a link, which a browser never sends to a server.
 *
 * Format 1 is `1.` and then, in base64url, a zlib stream of one line of JSON and the bytes of each file.
 */

import type { Source } from "../flight/types";
import { trimmed } from "./edits";
import type { Address } from "./outline";

const FORMAT = 1;
/** Chromium refuses an address of over 2 MB. */
const LONGEST_LINK = 2_000_000;
const MOST_BYTES = 64_000_000;
const DAMAGED = "it is cut short or damaged; ask for it again, or for the saved file";

/** A flight that is compared with the scenario's own: the same, but for one value. */
export interface Variation extends Address {
  value: number | string;
}

interface Shared {
  source: Source;
  variations: Variation[];
}

interface Header {
  name: string;
  text: string;
  /** Each one's name and length, in the order of their bytes. */
  files: [string, number][];
  compare: Variation[];
}

export async function encode({ source, variations }: Shared): Promise<string> {
  const { fileName: name, text, files } = trimmed(source);
  const header: Header = {
    name,
    text,
    files: [...files].map(([file, bytes]) => [file, bytes.length]),
    compare: variations,
  };
  const whole = new Blob([`${JSON.stringify(header)}\n`, ...files.values()] as BlobPart[]);
  const bytes = await bytesOf(whole.stream().pipeThrough(new CompressionStream("deflate")));
  if (bytes.length / 0.75 > LONGEST_LINK || whole.size > MOST_BYTES) {
    const size = (bytes.length / 0.75e6).toFixed(1);
    throw new Error(
      `with its files it would take ${size} MB, and a link holds 2 MB. Save it, and send the files`,
    );
  }
  const letters = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return `${FORMAT}.${letters.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
}

export async function decode(code: string): Promise<Shared> {
  // What follows a link in a sentence is often taken for a part of it.
  const [, format, letters = ""] = /^(\d+)\.([\w-]*)/.exec(code) ?? [];
  if (format && Number(format) !== FORMAT)
    throw new Error(`it is of format ${format}, and this version of Jink reads format ${FORMAT}`);
  if (letters.length > LONGEST_LINK) throw new Error("it is over 2 MB long");
  try {
    const packed = Uint8Array.from(
      atob(letters.replaceAll("-", "+").replaceAll("_", "/")),
      (letter) => letter.charCodeAt(0),
    );
    const bytes = await bytesOf(
      new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate")),
    );
    let at = bytes.indexOf(10) + 1;
    const { name, text, files, compare } = JSON.parse(
      new TextDecoder().decode(bytes.subarray(0, at)),
    ) as Header;
    if (files.some(([, length]) => !Number.isInteger(length) || length < 0))
      throw new Error(DAMAGED);
    const named = files.map(([file, length]) => [file, bytes.slice(at, (at += length))] as const);
    const words = [
      name,
      text,
      ...files.map(([file]) => file),
      ...compare.flatMap(({ table, key }) => [table, key]),
    ];
    if (words.some((word) => typeof word !== "string") || at !== bytes.length)
      throw new Error(DAMAGED);
    return { source: { fileName: name, text, files: new Map(named) }, variations: compare };
  } catch (cause) {
    throw new Error(cause instanceof TooLarge ? cause.message : DAMAGED, { cause });
  }
}

class TooLarge extends Error {}

async function bytesOf(stream: ReadableStream<Uint8Array>): Promise<Uint8Array> {
  const [reader, chunks] = [stream.getReader(), [] as Uint8Array[]];
  for (let size = 0; ;) {
    const { value } = await reader.read();
    if (!value) return new Uint8Array(await new Blob(chunks as BlobPart[]).arrayBuffer());
    chunks.push(value);
    if ((size += value.length) > MOST_BYTES)
      throw new TooLarge(`it holds over ${MOST_BYTES / 1e6} MB`);
  }
}
