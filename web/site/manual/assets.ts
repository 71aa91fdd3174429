/** What the manual's pages load. Each name holds a hash, so a page never gets another version's file. */

import { createHash } from "node:crypto";
import { posix } from "node:path";

export type Content = string | Uint8Array;

export class Assets {
  readonly files = new Map<string, Content>();

  /** Returns the file's place in the site. */
  add(path: string, content: Content): string {
    const { name, ext } = posix.parse(path);
    const hash = createHash("sha256").update(content).digest("hex").slice(0, 8);
    const address = `assets/${name}-${hash}${ext}`;
    this.files.set(address, content);
    return address;
  }
}
