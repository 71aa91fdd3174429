/** What the build makes of Markdown, on small repositories that are written here. */

import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { runnerImport } from "vite";

const { module } = await runnerImport(join(import.meta.dirname, "../site/manual/build.ts"));
const CONTENTS = "# Manual\n\n## Guides\n\n- [One](one.md)\n";

/** Returns the site's files, by their names. */
function build(t, files, url) {
  const root = mkdtempSync(join(tmpdir(), "jink-"));
  t.after(() => rmSync(root, { recursive: true }));
  for (const [path, text] of Object.entries({ "docs/README.md": CONTENTS, ...files })) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
  return module.buildManual({ root, url }, { icon: "", script: "a.js", style: "a.css" });
}
const part = (html, tag) => new RegExp(`<${tag}[ >].*?</${tag}>`, "s").exec(html)[0];
const links = (html) => [...html.matchAll(/(?:href|src)="(.*?)"/g)].map(([, link]) => link);
const article = (site, name = "one") => part(site.get(`manual/${name}.html`), "article");

test("the contents give the order of the navigation, and of previous and next", (t) => {
  const site = build(t, {
    "docs/README.md": `${CONTENTS}- [Again](one.md), [a part](a/b.md#b)\n\n## More\n\n| Page |\n|-|\n| [About](../README.md) |\n| [B](a/b.md) |`,
    "docs/one.md": "# One",
    "docs/a/b.md": "# B",
    "README.md": "# Jink\n[B](docs/a/b.md)",
  });
  const page = site.get("manual/repository/README.html");
  const navigation = part(page, "nav");
  assert.deepEqual(links(navigation), ["../", "../one.html", "README.html", "../a/b.html"]);
  assert.match(navigation, /Guides.*One.*More.*aria-current="page">About/s);
  assert.match(page, /rel="prev" href="..\/one.html".*rel="next" href="..\/a\/b.html"/);
});

test("every fault is named with its file and line", (t) => {
  const files = {
    "docs/one.md":
      "# One\n\nText\n[a](two.md)\n\n| A |\n|-|\n| [b](#none) |\n\n$\\nonsense$\n\n![c](c%.png)",
    "docs/deep/lost.md": "# Lost",
  };
  const faults = [
    /docs\/one.md:4: the link to two.md is broken: the repository has no docs\/two.md/,
    /docs\/one.md:8: .* has no heading with the anchor #none/,
    /docs\/one.md:10: a formula cannot be read: .*nonsense/,
    /docs\/one.md:12: .* has no docs\/c%.png/,
    /docs\/deep\/lost.md:1: this page is left out/,
  ];
  for (const fault of faults) assert.throws(() => build(t, files), fault);
});

test("headings have GitHub's anchors", (t) => {
  const text = "# One\n## `[pilot.jink]`\n## Größe, in_m & s\n## One\n[a](#größe-in_m--s)";
  const html = article(build(t, { "docs/one.md": text }));
  const anchors = [...html.matchAll(/ id="(.*?)"/g)].map(([, anchor]) => anchor);
  assert.deepEqual(anchors, ["one", "pilotjink", "größe-in_m--s", "one-1"]);
});

test("formulas are typeset, and comments, prices and code are not", (t) => {
  const text = [
    "# One",
    "<!-- marker -->",
    "So $a_1 * b_1 * c$ costs $5 or $6 <!-- marker --> in `$HOME/$USER`.",
    "$$\nx\n- y\n$$",
    "```math\nz^2\n```",
    "> [!WARNING]\n> Take the propellers off.",
  ];
  const site = build(t, { "docs/one.md": text.join("\n\n") });
  const html = article(site);
  assert.equal(html.match(/<math/g).length, 3);
  assert.equal(html.match(/class="formula"/g).length, 2);
  assert.match(html, /costs \$5 or \$6 +in <code>\$HOME\/\$USER/);
  assert.match(html, /<blockquote class="warning">\s*<p><strong>Warning</);
  assert.doesNotMatch(html, /<li|<em/);
  for (const content of site.values()) assert.doesNotMatch(content, /marker/);
});

test("links lead to the repository if it has an address, and are never dead if it has none", (t) => {
  const files = {
    "docs/one.md":
      "# One\n[a](../core/a.rs#L2) [b](../examples) [c](http://127.0.0.1:8080/#lesson=dodging)",
    "core/a.rs": "",
    "examples/b.toml": 'name = "<b>"',
  };
  assert.deepEqual(links(article(build(t, files, "https://example.org/blob/main/"))).slice(1), [
    "https://example.org/blob/main/core/a.rs#L2",
    "https://example.org/blob/main/examples",
    "../#lesson=dodging",
  ]);

  const site = build(t, files);
  assert.deepEqual(links(article(site)).slice(1), [
    "repository/examples.html",
    "../#lesson=dodging",
  ]);
  assert.match(article(site), /<span title="core\/a.rs, in Jink's source">a<\/span>/);
  assert.deepEqual(links(article(site, "repository/examples")), ["examples/b.toml.html"]);
  assert.match(article(site, "repository/examples/b.toml"), /#example=b".*&lt;b&gt;/s);
});
