/** The share link's reader, on seeded damage and on links that are too large. */

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { deflateSync } from "node:zlib";
import { runnerImport } from "vite";

const path = join(import.meta.dirname, "../src/scenario/link.ts");
const { decode, encode } = (await runnerImport(path, { logLevel: "silent" })).module;

const codeOf = (bytes) => `1.${deflateSync(bytes).toString("base64url")}`;
const headed = (header, rest = "") => Buffer.from(`${JSON.stringify(header)}\n${rest}`);
const SOUND = {
  name: "é.toml",
  text: "format = 1 # a.csv",
  files: [["a.csv", 3]],
  compare: [{ table: "pilot", key: "method", value: "apf" }],
};

test("damage gives a scenario that can be shared again, or says that it is damaged", async () => {
  let [state, accepted] = [1, 0];
  const below = (most) => (state = (state * 48271) % 2147483647) % most;
  for (let trial = 0; trial < 1500; trial++) {
    const bytes = headed(SOUND, "1,2");
    for (let count = 0; count <= below(3); count++)
      bytes[below(bytes.length)] = '09-"[]{},:ae \n'.charCodeAt(below(14));
    const shared = await decode(codeOf(bytes)).catch(({ message }) =>
      assert.match(message, /cut short or damaged/),
    );
    if (!shared) continue;
    accepted++;
    assert.equal((await decode(await encode(shared))).source.text, shared.source.text);
  }
  assert.ok(accepted > 50 && accepted < 1000, `${accepted}`);
});

test("a link that is too long, or would unpack to too much, is refused", async () => {
  await assert.rejects(decode(`1.${"A".repeat(2_000_001)}`), /over 2 MB long/);
  await assert.rejects(decode(codeOf(Buffer.alloc(70e6))), /holds over 64 MB/);
  const files = [3, -3, 3].map((length, at) => [`${at}`, length]);
  await assert.rejects(decode(codeOf(headed({ ...SOUND, files }, "1,2"))), /damaged/);
});
