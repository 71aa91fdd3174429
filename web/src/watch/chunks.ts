/** The index at the end of a record that was closed. It says where each time is, long before a scan can. */

import type { Read } from "./recording";

/** MCAP's opcodes and sizes. */
const [FOOTER, SCHEMA, CHUNK_INDEX] = [2, 3, 8];
const [PREFIX, FOOTER_BYTES] = [9, 37];
const LONGEST_SUMMARY = 32 << 20;

/** When each chunk begins and where; and when and where the last one ends. */
export interface Chunks {
  marks: [number, number][];
  end: number;
  size: number;
}

/** Gives null if there is no index. `started` is time zero, in milliseconds since 1970. */
export async function readChunks(
  read: Read,
  size: number,
  started: number,
): Promise<Chunks | null> {
  const view = async (from: number, to: number) => {
    const { buffer, byteOffset, length } = await read(from, to);
    return new DataView(buffer, byteOffset, length);
  };
  const end = size - FOOTER_BYTES;
  const footer = await view(end, size);
  const start = Number(footer.getBigUint64(PREFIX, true));
  if (footer.getUint8(0) !== FOOTER || start === 0 || start >= end || end - start > LONGEST_SUMMARY)
    return null;
  const summary = await view(start, end);
  if (summary.getUint8(0) !== SCHEMA) return null;

  const number = (at: number) => Number(summary.getBigUint64(at, true));
  const seconds = (at: number) => number(at) / 1e9 - started / 1e3;
  const chunks: Chunks = { marks: [], end: 0, size: 0 };
  for (let at = 0; at < summary.byteLength; at += PREFIX + number(at + 1)) {
    if (summary.getUint8(at) !== CHUNK_INDEX) continue;
    const body = at + PREFIX;
    chunks.marks.push([seconds(body), number(body + 16)]);
    [chunks.end, chunks.size] = [seconds(body + 8), number(body + 16) + number(body + 24)];
  }
  return chunks.size > 0 && chunks.size < start ? chunks : null;
}
