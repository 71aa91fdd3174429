/** The index at the end of a record that was closed. It says where each time is, long before a scan can. */

import type { Place } from "./bytes";
import { readBytes } from "./bytes";

/** MCAP's opcodes and sizes. */
const [FOOTER, SCHEMA, CHUNK_INDEX, ATTACHMENT_INDEX] = [2, 3, 8, 10];
const [PREFIX, FOOTER_BYTES] = [9, 37];
const LONGEST = 32 << 20;
const EVENTS = "jink.events";

/** When each chunk begins and where; and when and where the last one ends. */
export interface Chunks {
  marks: [number, number][];
  end: number;
  size: number;
  /** The index's own bytes, which also name every channel. */
  summary: Uint8Array;
  /** From where to where the list of events is, if the record has one. */
  events?: [number, number];
}

/** Gives null if there is no index. `started` is time zero, in milliseconds since 1970. */
export async function readChunks(
  place: Place,
  size: number,
  started: number,
): Promise<Chunks | null> {
  const view = ({ buffer, byteOffset, length }: Uint8Array) =>
    new DataView(buffer, byteOffset, length);
  const end = size - FOOTER_BYTES;
  const footer = view(await readBytes(place, end, size));
  const start = Number(footer.getBigUint64(PREFIX, true));
  if (footer.getUint8(0) !== FOOTER || start === 0 || start >= end || end - start > LONGEST)
    return null;
  const bytes = await readBytes(place, start, end);
  const summary = view(bytes);
  if (summary.getUint8(0) !== SCHEMA) return null;

  const number = (at: number) => Number(summary.getBigUint64(at, true));
  const seconds = (at: number) => number(at) / 1e9 - started / 1e3;
  const text = (at: number) =>
    new TextDecoder().decode(bytes.subarray(at + 4, at + 4 + summary.getUint32(at, true)));
  const chunks: Chunks = { marks: [], end: 0, size: 0, summary: bytes };
  for (let at = 0; at < summary.byteLength; at += PREFIX + number(at + 1)) {
    const [opcode, body] = [summary.getUint8(at), at + PREFIX];
    if (opcode === ATTACHMENT_INDEX && text(body + 40) === EVENTS && number(body + 8) < LONGEST)
      chunks.events = [number(body) + PREFIX, number(body) + number(body + 8)];
    if (opcode !== CHUNK_INDEX) continue;
    chunks.marks.push([seconds(body), number(body + 16)]);
    [chunks.end, chunks.size] = [seconds(body + 8), number(body + 16) + number(body + 24)];
  }
  return chunks.size > 0 && chunks.size < start ? chunks : null;
}
