import type { JSX } from "preact";
import type { PlayTool } from "../editing/playTools";
import type { EditTool } from "../editing/editor";
import { inWords } from "../scenario/outline";
import type { Studio } from "../state/studio";
import { Choice } from "./Choice";
import { IconButton } from "./Icon";

const PLAY_HINTS: Record<PlayTool, string> = {
  throw: "Drag towards the quadrotor to throw a ball.",
  goal: "Click where it should fly to now.",
  steer: "Click where the runner should go now.",
  look: "Drag to move the camera.",
};

const EDIT_HINTS: Record<EditTool, string> = {
  select: "Drag a thing to move it, or a handle to reshape it. Drag the ground to look round.",
  tree: "Click to plant a tree, or drag to make it wider.",
  forest: "Drag to paint trees.",
  box: "Drag from corner to corner.",
  wall: "Drag from end to end.",
  room: "Drag from corner to corner. Rooms that are drawn side by side share a wall.",
  door: "Click on a wall to cut a door in it.",
  roof: "Click inside a room to take its roof off, or to put it back.",
  walker: "Drag from where they start to where they stop.",
  ball: "Drag from the thrower to the blue path, or to any spot.",
  start: "Click where the quadrotor starts.",
  goal: "Click where it should fly to.",
};

const optionsOf = <Tool extends string>(tools: Tool[], hints: Record<Tool, string>) =>
  tools.map((value) => ({ value, text: inWords(value), help: hints[value] }));

/** What a drag does, and the way back from it. */
export function Tools({
  studio: { mode, editor, playTools, playground },
}: {
  studio: Studio;
}): JSX.Element {
  const isEditing = mode === "edit";
  return (
    <section class="tools" aria-label="Tools">
      <p class="hint">
        {isEditing
          ? EDIT_HINTS[editor.tool]
          : (playTools.preview?.hint ?? PLAY_HINTS[playTools.tool])}
      </p>
      <div class="card">
        {isEditing ? (
          <Choice
            label="Tool"
            value={editor.tool}
            options={optionsOf(Object.keys(EDIT_HINTS) as EditTool[], EDIT_HINTS)}
            onChange={(tool) => (editor.tool = tool)}
          />
        ) : (
          <>
            <Choice
              label="Tool"
              value={playTools.tool}
              options={optionsOf(playTools.tools, PLAY_HINTS)}
              onChange={(tool) => (playTools.tool = tool)}
            />
            <button title="T" onClick={() => playTools.throwOne()}>
              Throw one
            </button>
          </>
        )}
        <IconButton
          icon="undo"
          label="Undo"
          disabled={!playground.canUndo}
          onClick={() => playground.undo()}
        />
        <IconButton
          icon="redo"
          label="Redo"
          disabled={!playground.canRedo}
          onClick={() => playground.redo()}
        />
      </div>
    </section>
  );
}
