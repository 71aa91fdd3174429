/** Reads a lesson file of format 1. `files/` has examples. */

import type { Source } from "../flight/types";
import { messageOf } from "../flight/types";
import type { Outline } from "../scenario/outline";
import { outlineOf } from "../scenario/outline";
import { ALL_LAYERS } from "../views/layers";
import { FormulaReader } from "./latex";
import { colourNamed, readProse } from "./prose";
import { quantityNamed } from "./quantities/catalogue";
import { readTask } from "./task";
import { Entry, Fault, quoted } from "./toml";
import type { Equation, Lesson, Step, Term } from "./types";

const FORMAT = 1;
/** These keep the time to read and to show a lesson short. Lengths are in characters. */
const LONGEST = { file: 200_000, name: 200, latex: 1000, text: 2000 };
const MOST = { steps: 50, equations: 6 };

/** Throws an error that names the line and the cause. */
export function readLesson(file: Source): Lesson {
  if (file.text.length > LONGEST.file)
    throw new Error(`a lesson may have at most ${LONGEST.file} characters`);
  const text = file.text.replace(/\r\n?/g, "\n");
  const top = Entry.parse(text);
  // A later format may have other keys, so this comes before they are checked.
  const format = new Map(top.entries()).get("format");
  if (format && format.number() !== FORMAT)
    format.fail(`it is of format ${format.number()}, and this version of Jink reads format 1`);
  const keys = top.table(["format", "title", "scenario", "step"], ["credit", "term"]);

  const scenario = {
    fileName: file.fileName.replace(/(\.toml)?$/i, "-scenario.toml"),
    text: keys.scenario.text(LONGEST.file),
    files: file.files,
  };
  const outline = readScenario(scenario, keys.scenario, text);
  const formulas = new FormulaReader();
  for (const [name, term] of keys.term?.entries() ?? []) {
    if (!/^\w+$/.test(name))
      term.fail(`the name ${quoted(name)} may have only letters from a to z, digits and \`_\``);
    formulas.terms.set(name, readTerm(term, outline, formulas));
  }
  const steps = keys.step.list(MOST.steps).map((step) => readStep(step, outline, formulas));
  if (steps.length === 0) keys.step.fail("a lesson needs at least one step");
  const [title, credit = ""] = [keys.title.text(LONGEST.name), keys.credit?.text(LONGEST.name)];
  return { file, title, credit, scenario, steps };
}

/** An error in the scenario is given at its line in the lesson's file. */
function readScenario(scenario: Source, entry: Entry, whole: string): Outline {
  try {
    return outlineOf(scenario);
  } catch (error) {
    const [, line = "1", cause] =
      /^(?:line (\d+), column \d+: )?([^]*)/.exec(messageOf(error)) ?? [];
    const [quotes, rest] = /(?:'''|""")(.*)/.exec(whole.split("\n")[entry.line - 1] ?? "") ?? [];
    // TOML drops a line break that comes straight after the opening quotes.
    const below = quotes ? Number(line) - (rest ? 1 : 0) : 0;
    throw new Fault(entry.line + below, `in the scenario, ${cause ?? ""}`);
  }
}

function readTerm(entry: Entry, outline: Outline, formulas: FormulaReader): Term {
  const keys = entry.table(["symbol"], ["meaning", "colour", "quantity", "decimals"]);
  const symbol = keys.symbol.text(LONGEST.name);
  if (symbol.includes("@")) keys.symbol.fail("a symbol cannot hold another term");
  keys.symbol.blame(() => formulas.read(symbol));
  const { colour, quantity: named } = keys;
  const quantity = named?.blame(() => quantityNamed(named.text(LONGEST.name), outline));
  if (quantity?.options) named?.fail("a term's quantity must be a number or a vector");
  return {
    symbol,
    meaning: keys.meaning?.text(LONGEST.name) ?? "",
    colour: colour?.blame(() => colourNamed(colour.text(LONGEST.name))),
    quantity,
    decimals: keys.decimals?.number(0, 6) ?? 2,
  };
}

function readStep(entry: Entry, outline: Outline, formulas: FormulaReader): Step {
  const keys = entry.table(
    ["text"],
    ["layers", "pause_at", "play_from", "speed", "equation", "task"],
  );
  if (keys.pause_at) keys.play_from?.fail("a step has `pause_at` or `play_from`, and not both");
  const prose = (text: Entry) => text.blame(() => readProse(text.text(LONGEST.text), formulas));
  const formula = (latex: Entry) => latex.blame(() => formulas.read(latex.text(LONGEST.latex)));
  const equation = (table: Entry): Equation => {
    const { latex, numbers, caption } = table.table(["latex"], ["numbers", "caption"]);
    const symbols = formula(latex);
    const isLive = symbols.some((part) => typeof part !== "string" && part.quantity);
    const second = numbers ? formula(numbers) : isLive ? symbols : [""];
    return {
      caption: caption ? prose(caption) : [],
      symbols,
      numbers: second.some((part) => part !== "") ? second : undefined,
    };
  };
  const layers = [...ALL_LAYERS];
  return {
    text: prose(keys.text),
    layers: keys.layers?.list(layers.length).map((layer) => layer.oneOf(layers)) ?? layers,
    pauseAt: keys.pause_at?.number(0, 3600),
    playFrom: keys.play_from?.number(0, 3600),
    speed: keys.speed?.number(0.05, 4),
    equations: keys.equation?.list(MOST.equations).map(equation) ?? [],
    task: keys.task && readTask(keys.task, outline, prose),
  };
}
