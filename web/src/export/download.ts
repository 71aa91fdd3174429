import type { Source } from "../flight/types";
import { trimmed } from "../scenario/edits";

export function download(name: string, contents: Blob | string | Uint8Array): void {
  const href = URL.createObjectURL(
    new Blob([contents as BlobPart], { type: "application/octet-stream" }),
  );
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Downloads the scenario, and each recording, cloud and model that it names. */
export function save(source: Source): void {
  download(source.fileName, source.text);
  for (const [name, bytes] of trimmed(source).files) download(name, bytes);
}
