import type { JSX } from "preact";
import type { Playground, Throw } from "../state/playground";
import { Choice } from "./Choice";
import type { Tool } from "./Pane";

const TOOLS = [
  {
    value: "throw",
    text: "Throw",
    help: "Dragging throws a ball. Right-drag or Shift-drag moves the camera.",
  },
  { value: "look", text: "Look", help: "Dragging moves the camera." },
] as const;

interface Props {
  playground: Playground;
  tool: Tool;
  aim: Throw | null;
  onTool: (tool: Tool) => void;
  onThrow: () => void;
}

/** What a drag does, and how to throw without one. */
export function Tools({ playground, tool, aim, onTool, onThrow }: Props): JSX.Element {
  let hint =
    tool === "throw" ? "Drag towards the quadrotor to throw a ball." : "Drag to move the camera.";
  if (aim)
    hint = `Let go to throw at ${aim.target === "vehicle" ? "the quadrotor" : "this spot"}, at ${aim.speed} m/s.`;
  return (
    <section class="tools card" aria-label="Throwing">
      <Choice label="Dragging" value={tool} options={TOOLS} onChange={onTool} />
      <span class="hint">{hint}</span>
      <button title="T" onClick={onThrow}>
        Throw one
      </button>
      <button title="Ctrl+Z" disabled={!playground.canUndo} onClick={() => playground.undo()}>
        Undo
      </button>
    </section>
  );
}
