/** CodeMirror, set up for a scenario. It keeps no history: typing is undone with every other edit. */

import { defaultKeymap } from "@codemirror/commands";
import { HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { toml } from "@codemirror/legacy-modes/mode/toml";
import type { Diagnostic } from "@codemirror/lint";
import { lintGutter, setDiagnostics } from "@codemirror/lint";
import { Transaction } from "@codemirror/state";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import { tags } from "@lezer/highlight";

const COLOURS = HighlightStyle.define([
  { tag: tags.comment, color: "var(--muted)" },
  { tag: tags.string, color: "var(--good)" },
  { tag: tags.number, color: "var(--accent)" },
  { tag: tags.atom, fontWeight: "600" },
]);

export class TomlEditor {
  private readonly view: EditorView;

  constructor(parent: HTMLElement, doc: string, onType: (text: string) => void) {
    const listener = EditorView.updateListener.of(({ docChanged, transactions, state }) => {
      if (docChanged && !transactions.some((each) => each.annotation(Transaction.remote)))
        onType(state.doc.toString());
    });
    const extensions = [
      lineNumbers(),
      lintGutter(),
      keymap.of(defaultKeymap),
      StreamLanguage.define(toml),
      syntaxHighlighting(COLOURS),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": "The scenario's TOML", tabindex: "0" }),
      listener,
    ];
    this.view = new EditorView({ parent, doc, extensions });
  }

  /** Brings in what was changed elsewhere, and marks each message on the line that it names. */
  show(written: string, fault: string | null, warnings: string[]): void {
    const { view } = this;
    const [old, text] = [view.state.doc.toString(), written.replace(/\r\n?/g, "\n")];
    if (old !== text) {
      // Only what differs is replaced, so the rest does not jump.
      const most = Math.min(old.length, text.length);
      let [from, tail] = [0, 0];
      while (from < most && old[from] === text[from]) from++;
      while (from + tail < most && old.at(-1 - tail) === text.at(-1 - tail)) tail++;
      const [changes, anchor] = [
        { from, to: old.length - tail, insert: text.slice(from, text.length - tail) },
        text.length - tail,
      ];
      view.dispatch({
        changes,
        selection: { anchor },
        scrollIntoView: true,
        annotations: Transaction.remote.of(true),
      });
    }
    const marks = [
      ...(fault === null ? [] : [this.mark(fault, "error")]),
      ...warnings.map((warning) => this.mark(warning, "warning")),
    ];
    view.dispatch(setDiagnostics(view.state, marks));
  }

  destroy(): void {
    this.view.destroy();
  }

  private mark(placed: string, severity: Diagnostic["severity"]): Diagnostic {
    const [, number = 1, column = 1, message = placed] =
      /^line (\d+), column (\d+): (.*)/s.exec(placed) ?? [];
    const { doc } = this.view.state;
    const line = doc.line(Math.min(Number(number), doc.lines));
    return {
      from: Math.min(line.from + Number(column) - 1, line.to),
      to: line.to,
      severity,
      message,
    };
  }
}
