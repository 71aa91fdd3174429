/** Lessons that a teacher writes, as files and as links. */

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { checkAccessibility } from "./accessibility.js";
import {
  button,
  choose,
  clock,
  drop,
  EXAMPLES,
  field,
  fromMenu,
  open,
  rig,
  settled,
  shareLink,
  type,
} from "./user.js";

const stored = (name) => readFileSync(join(import.meta.dirname, "stored", name), "utf8");
const STORED = stored("lesson-1.toml");
const panel = (page) => field(page, "The lesson");
const lessonWith = (rest) => `format = 1\ntitle = "T"\nscenario = "format = 1"\n${rest}`;
const withLatex = (latex) =>
  lessonWith(`[[step]]\ntext = "t"\n[[step.equation]]\nlatex = '${latex}'`);

/** Drops a file that must be refused, and returns the reason. */
async function refusalOf(page, text) {
  await drop(page, { "mine.toml": text });
  const reason = await page.locator("[role=alert] p").textContent();
  await button(page, "Close").dispatchEvent("click");
  await page.getByRole("alert").waitFor({ state: "detached" });
  return reason;
}

async function takeStoredLesson(page) {
  await panel(page).getByText("Balle lancée").waitFor();
  await page.getByText("The ball costs $5 and not $6.").waitFor();
  await page.locator(".numbers").getByText("0.250").waitFor();
  assert.equal(await clock(page), 0.7);
  await type(page, "Room", "0.7");
  await page.locator(".numbers").getByText("0.700").waitFor();
  await settled(page);
  assert.equal(await page.getByText("Done.").count(), 0);
  await type(page, "Room", "0.5");
  await page.getByText("That is enough.").waitFor();
  await button(page, "Next").click();
  await page.getByText("Throw a ball.", { exact: false }).first().waitFor();
  await button(page, "Throw one").click();
  await page.getByText("Done.").waitFor();
}

test("a stored lesson opens from its file as editors save it, and from its link", async (t) => {
  const page = await open(t);
  const windows = `\ufeff${STORED.replaceAll("\n", "\r\n")}`;
  for (const buffer of [Buffer.from(windows), Buffer.from(windows, "utf16le")]) {
    const file = { name: "Balle.TOML", mimeType: "text/plain", buffer };
    await page.locator("input[type=file]").first().setInputFiles(file);
    await takeStoredLesson(page);
    await button(page, "Finish").click();
    await page.getByRole("button", { name: /Balle lancée.*Finished/ }).waitFor();
  }

  const code = stored("lesson-link-1.txt").trim();
  const url = `${rig.server.address}#lesson=${code}`;
  const linked = await open(t, { url });
  await takeStoredLesson(linked);
  assert.equal(linked.url(), url, "a reload must bring the lesson back");
  for (const [damaged, reason] of [
    [code.slice(0, -9), "cut short or damaged"],
    [`2${code.slice(1)}`, "it is of format 2"],
    ["constructor", 'no lesson or example "constructor"'],
  ]) {
    await linked.goto(`${rig.server.address}#lesson=${damaged}`);
    await linked.getByRole("alert").getByText(reason).waitFor();
  }
});

test("a teacher starts from a lesson or a scenario, and shares the result with its files", async (t) => {
  const page = await open(t, { url: `${rig.server.address}#lesson=latency` });
  assert.equal(await shareLink(page), `${rig.server.address}#lesson=latency`);
  const own = await fromMenu(page, "Export the lesson");
  await drop(page, { "mine.toml": `${own.bytes}`.replace('title = "Latency"', 'title = "Mine"') });
  await panel(page).getByText("Mine").waitFor();

  const files = ["recorded-throw.toml", "lob.csv"].map((name) => join(EXAMPLES, name));
  await page.locator("input[type=file]").first().setInputFiles(files);
  await panel(page).waitFor({ state: "detached" });
  const { digest } = await settled(page);
  const starter = await fromMenu(page, "Export as a lesson");
  await drop(page, { "starter.toml": `${starter.bytes}` });
  await panel(page).getByText("My lesson").waitFor();

  const student = await open(t, { url: (await shareLink(page)).replace("#", "#embed&") });
  await panel(student).getByText("My lesson").waitFor();
  assert.equal((await settled(student)).digest, digest);
});

test("a faulty lesson is refused with its file, line and cause", async (t) => {
  const page = await open(t);
  const { digest } = await settled(page);
  for (const [right, wrong, reason] of [
    ["format = 1\ntitle", "format = 2\nnews = 1\ntitle", "line 2: it is of format 2"],
    ['title = "Balle lancée"', "", "line 1: the lesson needs the key `title`"],
    ['"A stored lesson"', '"A stored', "line 4: "],
    ["speed = 7.0", "sped = 7.0", "line 17: in the scenario, .*sped"],
    ['"track.position"', '"track.place"', "line 26: .*`track.place`; there are track.position"],
    ['colour = "tracks"', 'colour = "red"', "line 27: there is no colour `red`; choose from plan"],
    ['"predictions"]', '"rings"]', "line 35: `layers` cannot be `rings`; choose from plan"],
    ["pause_at = 0.7", 'pause_at = "0.7"', "line 36: `pause_at` must be a number"],
    ["pause_at = 0.7", "pause = 0.7", "line 36: `step` has no key `pause`; its keys are text"],
    ["2 @margin'", "2 @margn'", "line 40: there is no term `@margn`"],
    ["2 @margin'", "{2 @margin'", "line 40: the LaTeX has an error: .+"],
    ["'@place'", '"\\frac{1}{2}"', "line 44: .*put LaTeX in single quotes"],
    ["'@place'", '"\\sqrt{2}"', "line 44: .*put LaTeX in single quotes"],
    ['control = "pilot.margin"', 'control = "margin"', "line 48: there is no setting `margin`"],
    ['is = "success"', 'is = "won"', "line 52: `is` cannot be `won`; choose from success"],
    [', is_not = "none"', "", "line 53: a condition needs one of"],
  ]) {
    assert.ok(STORED.includes(right), right);
    const text = STORED.replace(right, wrong).replaceAll("\n", "\r\n");
    assert.match(await refusalOf(page, text), new RegExp(`^mine.toml: ${reason}`));
  }
  assert.equal((await settled(page)).digest, digest);
});

test("a lesson cannot add markup, styles, links or requests, nor hang the page", async (t) => {
  const page = await open(t);
  const nested = (opening, closing, depth) => opening.repeat(depth) + "x" + closing.repeat(depth);
  for (const latex of [
    "\\href{/a}{a}",
    "\\url{/a}",
    "\\includegraphics{/a.png}",
    "\\style{position:fixed}{a}",
    "\\class{card}{a}",
    "\\id{app}{a}",
    "\\color{red}a",
    "\\ref{a}",
    "\\rule{999em}{999em}",
    "\\kern999em",
    "\\def\\a{\\a\\a}\\a",
    "\\newcommand{\\a}{a}",
    "\\begin{alignat}{99999999}a\\end{alignat}",
    "\\begin {alignat}{99999999}a\\end {alignat}",
    "\\@char{60}",
  ])
    assert.match(await refusalOf(page, withLatex(latex)), /line 7: .*cannot use/, latex);
  for (const [text, reason] of [
    [withLatex("a\\\\[999em]b"), /cannot use/],
    [withLatex(nested("\\sqrt{", "}", 130)), /nested too deeply/],
    [withLatex(nested("\\underbrace{", "}_x", 60)), /nested too deeply/],
    [withLatex(nested("\\left(", "\\right)", 70)), /nested too deeply/],
    [withLatex("x".repeat(5000)), /at most 1000 characters/],
    [`${withLatex("@a".repeat(400))}\n[term.a]\nsymbol = '${"x".repeat(200)}'`, /too long/],
    [`${withLatex("@a")}\n[term.a]\nsymbol = '@a@a'`, /cannot hold another term/],
    [`${withLatex("@a")}\n[term.a]\nsymbol = 'x'\ncolour = "ink);top:0"`, /no colour/],
    [lessonWith(`step = ${nested("[", "]", 50_000).replace("x", "")}`), /nested too deeply/],
    [lessonWith('[[step]]\ntext = "t"\n'.repeat(51)), /at most 50/],
    [lessonWith(`[[step]]\ntext = "${"$x$ ".repeat(500)}"\n`.repeat(50)), /too many formulas/],
    [lessonWith("#".repeat(300_000)), /at most 200000 characters/],
    [lessonWith("[__proto__]\npolluted = 1"), /no key `__proto__`/],
  ])
    assert.match(await refusalOf(page, text), reason);
  assert.equal(await page.evaluate(() => ({}).polluted), undefined);

  const markup = "<img src=/a onerror=alert(1)><a href=/b>b</a><style>*{top:0}</style>";
  const requests = [];
  page.on("request", (request) => requests.push(request.url()));
  await drop(page, {
    "markup.toml": `format = 1\ntitle = '${markup}'\ncredit = '${markup}'\nscenario = "format = 1"
      term.a = { symbol = '\\text{${markup}}', meaning = '${markup}' }
      [[step]]
      text = '${markup} [${markup}]{plan} $\\text{${markup}}$ [a](/c)'
      equation = { caption = '${markup}', latex = '@a ${markup}' }
      task = { prompt = '${markup}', done = { quantity = "time", at_least = 99 } }`,
  });
  await panel(page).getByRole("heading", { name: markup }).waitFor();
  await page.locator(".symbols math").first().waitFor();
  assert.equal(await panel(page).locator("img, a, style, script, [href], [src], [id]").count(), 0);
  assert.deepEqual(
    requests.filter((url) => !url.startsWith(`${rig.server.address}assets/`)),
    [],
  );
});

test("every colour that a lesson can name is readable in both themes", async (t) => {
  const page = await open(t, { viewport: { width: 1300, height: 830 } });
  await choose(page, "Learn");
  const refusal = await refusalOf(page, lessonWith('[[step]]\ntext = "[a]{none}"'));
  const names = refusal.split("choose from ")[1].split(", ");
  const words = names.map((name) => `[${name}]{${name}}`).join(" ");
  await drop(page, { "colours.toml": lessonWith(`[[step]]\ntext = "${words}"`) });
  await panel(page).getByText("obstacle").waitFor();
  assert.ok(names.length > 20);
  await checkAccessibility(page, "Coloured words");
});
