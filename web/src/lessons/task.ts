/** Reads a step's thing to try, and the conditions under which it is done. */

import type { PlayTool } from "../editing/playTools";
import type { Outline } from "../scenario/outline";
import { addressOf, quantityNamed, settingNamed } from "./quantities/catalogue";
import type { Entry } from "./toml";
import { quoted } from "./toml";
import type { Prose, Task } from "./types";

const TOOLS: PlayTool[] = ["throw", "goal", "steer"];
const MOST_CONDITIONS = 10;
const LONGEST_NAME = 100;

export function readTask(entry: Entry, outline: Outline, prose: (text: Entry) => Prose): Task {
  const keys = entry.table(["prompt", "done"], ["tool", "control", "label", "conclusion"]);
  const control = keys.control?.text(LONGEST_NAME);
  if (control !== undefined && !settingNamed(control, outline))
    keys.control?.fail(`there is no setting ${quoted(control)}; name one like \`pilot.margin\``);
  const conditions = keys.done.list(MOST_CONDITIONS).map((each) => readCondition(each, outline));
  if (conditions.length === 0) keys.done.fail("`done` needs at least one condition");
  return {
    prompt: prose(keys.prompt),
    tool: keys.tool?.oneOf(TOOLS),
    control: control === undefined ? undefined : addressOf(control),
    label: keys.label?.text(LONGEST_NAME),
    isDone: (now) => conditions.every((holds) => holds(now)),
    conclusion: keys.conclusion ? prose(keys.conclusion) : [[]],
  };
}

function readCondition(entry: Entry, outline: Outline): Task["isDone"] {
  const keys = entry.table(["quantity"], ["is", "is_not", "at_least", "at_most"]);
  if (Object.keys(keys).length === 1)
    entry.fail("a condition needs one of `is`, `is_not`, `at_least` and `at_most`");
  const { options, at } = keys.quantity.blame(() =>
    quantityNamed(keys.quantity.text(LONGEST_NAME), outline),
  );
  if (options) (keys.at_least ?? keys.at_most)?.fail("a choice takes `is` or `is_not`");
  const [wanted, unwanted] = [keys.is, keys.is_not].map((value) =>
    options ? value?.oneOf(options) : value?.number(),
  );
  const [least, most] = [keys.at_least?.number() ?? -Infinity, keys.at_most?.number() ?? Infinity];
  return (now) => {
    const found = at(now);
    // A vector counts by its length.
    const value = Array.isArray(found) ? Math.hypot(...found) : found;
    if (value === undefined || value === unwanted || value !== (wanted ?? value)) return false;
    return typeof value === "string" || (least <= value && value <= most);
  };
}
