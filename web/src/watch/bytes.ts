/** A dropped file, or the full address of a record on the server. */
export type Place = Blob | string;

/** Gives fewer bytes than were asked for only at the end. */
export async function readBytes(
  place: Place,
  from: number,
  to: number,
): Promise<Uint8Array<ArrayBuffer>> {
  if (place instanceof Blob) return new Uint8Array(await place.slice(from, to).arrayBuffer());
  const response = await fetch(place, { headers: { Range: `bytes=${from}-${to - 1}` } });
  if (response.status === 416) return new Uint8Array();
  if (!response.ok) throw new Error(`the server answered ${response.status}`);
  return new Uint8Array(await response.arrayBuffer());
}
