/** How large a file the page opens. The `jink` command takes larger ones. */

/** In megabytes. */
const MOST = { scenario: 16, other: 256 };

/** Refuses a file by its size, before it is read. */
export function requireSize({ name, size }: File): void {
  const most = /\.toml$/i.test(name) ? MOST.scenario : MOST.other;
  if (size > most * 1e6)
    throw new Error(`it is ${Math.ceil(size / 1e6)} MB, and the page opens ${most} MB at most`);
}
