/** What the page must know of a mesh's file before the wasm module has read it. */

/** The header of a PLY file is taken to be no longer than this, in bytes. */
const HEADER = 16_000;

const buffers = new WeakMap<Uint8Array, string[]>();

export function isMesh(name: string, bytes: Uint8Array): boolean {
  if (!/\.ply$/i.test(name)) return /\.(obj|stl|gltf|glb)$/i.test(name);
  const header = new TextDecoder().decode(bytes.subarray(0, HEADER));
  return /^\s*element\s+(face|tristrips)\s+[1-9]/im.test(header);
}

/** The files that a glTF file keeps its buffers in, by their names alone. */
export function filesNamedBy(name: string, bytes: Uint8Array): string[] {
  if (!/\.(gltf|glb)$/i.test(name)) return [];
  const names = buffers.get(bytes) ?? readNames(bytes);
  buffers.set(bytes, names);
  return names;
}

function readNames(bytes: Uint8Array): string[] {
  const text = (from: number, to: number) => new TextDecoder().decode(bytes.subarray(from, to));
  try {
    // A .glb has its JSON in a chunk, after that chunk's length.
    const json =
      text(0, 4) === "glTF"
        ? text(20, 20 + new DataView(bytes.buffer, bytes.byteOffset).getUint32(12, true))
        : text(0, bytes.length);
    const { buffers = [] } = JSON.parse(json) as { buffers?: { uri?: string }[] };
    return buffers.flatMap(({ uri }) =>
      !uri || uri.startsWith("data:") ? [] : decoded(uri).split(/[/\\]/).slice(-1),
    );
  } catch {
    // The flight will say what is wrong with the file.
    return [];
  }
}

/** A percent sign that begins no escape stands for itself. */
const decoded = (uri: string) => uri.replace(/(%[\da-f]{2})+/gi, decodeURIComponent);
