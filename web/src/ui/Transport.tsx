import type { ComponentChildren, JSX } from "preact";
import type { Spell } from "../flight/record";
import type { Show } from "../state/player";
import { Choice } from "./Choice";
import { Icon } from "./Icon";

const SPEEDS = [0.1, 0.25, 1];

interface Props {
  show: Show;
  /** Of the timeline, in seconds. */
  length: number;
  spells: Spell[];
  /** When each ball appeared. */
  throws?: number[];
  speeds?: number[];
  children: ComponentChildren;
}

/** Play, pause, slow motion and the timeline. */
export function Transport({
  show,
  length,
  spells,
  throws = [],
  speeds = SPEEDS,
  children,
}: Props): JSX.Element {
  const { player } = show;
  const percent = (time: number) => `${(100 * time) / length}%`;
  const seek = (time: number) => show.seek(time);

  return (
    <footer>
      <button class="square" aria-label="Back to the start" onClick={() => seek(0)}>
        <Icon name="restart" />
      </button>
      <button
        class="square primary"
        aria-label={player.isPlaying ? "Pause" : "Play"}
        title="Space"
        onClick={() => (player.isPlaying = !player.isPlaying)}
      >
        <Icon name={player.isPlaying ? "pause" : "play"} />
      </button>
      <Choice
        label="Speed"
        value={player.speed}
        options={speeds.map((value) => ({ value, text: `${value}×` }))}
        onChange={(speed) => (player.speed = speed)}
      />
      <div class="timeline">
        <div class="track" aria-hidden="true">
          {spells.map(({ action, from, to }) => (
            <i
              key={from}
              class={`spell ${action}`}
              style={{ left: percent(from), width: percent(to - from) }}
            />
          ))}
          {throws.map((time, number) => (
            <i key={number} class="throw-mark" style={{ left: percent(time) }} />
          ))}
        </div>
        <input
          type="range"
          aria-label="Time"
          aria-valuetext={`${player.time.toFixed(2)} seconds`}
          min={0}
          max={length}
          step={0.005}
          value={player.time}
          onInput={({ currentTarget }) => {
            player.isPlaying = false;
            seek(currentTarget.valueAsNumber);
          }}
        />
      </div>
      <span class="clock">{player.time.toFixed(2)} s</span>
      {children}
    </footer>
  );
}
