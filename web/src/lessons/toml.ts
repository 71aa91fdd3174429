/** TOML that is read key by key, so that every error has its line. */

import type { AST } from "toml-eslint-parser";
import { ParseError, parseTOML } from "toml-eslint-parser";
import { messageOf } from "../flight/types";

const DEEPEST = 16;
const TOO_DEEP = "lists and tables are nested too deeply";
const BACKSLASH = "in double quotes a backslash starts an escape, so put LaTeX in single quotes";

/** An error whose message starts with its line. */
export class Fault extends Error {
  constructor(line: number, cause: string) {
    super(`line ${line}: ${cause}`);
  }
}

/** One value of the file, which may be a list or a table of others. */
export class Entry {
  /** The library's own conversion makes plain objects, in which a key could be `__proto__`. */
  private readonly children = new Map<string | number, Entry>();

  private constructor(
    private readonly name: string,
    readonly line: number,
    private readonly value: "table" | "list" | AST.TOMLValue,
  ) {}

  static parse(text: string): Entry {
    const top = new Entry("the lesson", 1, "table");
    try {
      for (const node of parseTOML(text).body[0].body) {
        if (node.type === "TOMLKeyValue") top.assign(node, 0);
        else {
          const table = top.reach(node.resolvedKey, node.loc.start.line);
          for (const pair of node.body) table.assign(pair, 0);
        }
      }
    } catch (error) {
      // The parser has run out of stack.
      if (error instanceof RangeError)
        throw new Error(`a value is too long, or ${TOO_DEEP}`, { cause: error });
      if (!(error instanceof ParseError)) throw error;
      const cause = error.message.charAt(0).toLowerCase() + error.message.slice(1);
      throw new Fault(error.lineNumber, /escape/.test(cause) ? `${cause}; ${BACKSLASH}` : cause);
    }
    return top;
  }

  /** The table at the end of `path`, which is made if it is not there. */
  private reach(path: (string | number)[], line: number): Entry {
    return path.reduce<Entry>((parent, key, at) => {
      const kind = typeof path[at + 1] === "number" ? "list" : "table";
      return parent.children.get(key) ?? parent.add(key, line, kind);
    }, this);
  }

  private add(key: string | number, line: number, value: Entry["value"]): Entry {
    const child = new Entry(typeof key === "string" ? quoted(key) : this.name, line, value);
    this.children.set(key, child);
    return child;
  }

  private assign({ key, value, loc }: AST.TOMLKeyValue, depth: number): void {
    const path = key.keys.map((part) => (part.type === "TOMLBare" ? part.name : part.value));
    this.reach(path.slice(0, -1), loc.start.line).fill(path.at(-1) ?? "", value, depth);
  }

  private fill(key: string | number, node: AST.TOMLContentNode, depth: number): void {
    const { line } = node.loc.start;
    if (depth > DEEPEST) throw new Fault(line, TOO_DEEP);
    if (node.type === "TOMLValue") this.add(key, line, node);
    else if (node.type === "TOMLArray") {
      const list = this.add(key, line, "list");
      node.elements.forEach((element, at) => list.fill(at, element, depth + 1));
    } else {
      const table = this.add(key, line, "table");
      for (const pair of node.body) table.assign(pair, depth + 1);
    }
  }

  fail(cause: string): never {
    throw new Fault(this.line, cause);
  }

  /** Gives what `read` does, and puts this entry's line on anything that it throws. */
  blame<Result>(read: () => Result): Result {
    try {
      return read();
    } catch (error) {
      throw error instanceof Fault ? error : new Fault(this.line, messageOf(error));
    }
  }

  entries(): [string, Entry][] {
    if (this.value !== "table") this.fail(`${this.name} must be a table`);
    return [...this.children] as [string, Entry][];
  }

  /** A table's entries. It must have all that are `required`, and no others but the `optional`. */
  table<Required extends string, Optional extends string = never>(
    required: Required[],
    optional: Optional[] = [],
  ): Record<Required, Entry> & Partial<Record<Optional, Entry>> {
    const known: string[] = [...required, ...optional];
    for (const [key, entry] of this.entries()) {
      if (!known.includes(key))
        entry.fail(`${this.name} has no key ${quoted(key)}; its keys are ${known.join(", ")}`);
    }
    const missing = required.find((key) => !this.children.has(key));
    if (missing) this.fail(`${this.name} needs the key ${quoted(missing)}`);
    return Object.fromEntries(this.children) as ReturnType<typeof this.table<Required, Optional>>;
  }

  /** A single value counts as a list of one. */
  list(most: number): Entry[] {
    const all = this.value === "list" ? [...this.children.values()] : [this];
    all[most]?.fail(`there may be at most ${most} of ${this.name}`);
    return all;
  }

  number(least = -Infinity, most = Infinity): number {
    const value = typeof this.value === "object" ? this.value.value : undefined;
    if (typeof value !== "number" || !Number.isFinite(value))
      this.fail(`${this.name} must be a number`);
    if (value < least || value > most) this.fail(`${this.name} must be from ${least} to ${most}`);
    return value;
  }

  text(longest: number): string {
    if (typeof this.value !== "object" || this.value.kind !== "string")
      this.fail(`${this.name} must be text in quotes`);
    const { value, style } = this.value;
    if (value.length > longest) this.fail(`${this.name} may have at most ${longest} characters`);
    // This is what becomes of \tau, \frac, \beta and \rho there.
    if (style === "basic" && /[\t\f\b\r][a-z]/.test(value)) this.fail(BACKSLASH);
    return value;
  }

  oneOf<Option extends string>(options: readonly Option[]): Option {
    const text = this.text(100);
    return (
      options.find((option) => option === text) ??
      this.fail(`${this.name} cannot be ${quoted(text)}; choose from ${options.join(", ")}`)
    );
  }
}

export const quoted = (word: string): string =>
  `\`${word.length > 40 ? `${word.slice(0, 40)}…` : word}\``;
