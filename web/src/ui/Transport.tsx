import type { ComponentChildren, JSX } from "preact";
import type { Mark } from "../flight/marks";
import { MARKS } from "../flight/marks";
import type { ActionSpan } from "../flight/record";
import type { Show } from "../state/player";
import { Choice } from "./Choice";
import { useSteady } from "./hooks";
import { Icon } from "./Icon";

const SPEEDS = [0.1, 0.25, 1];
const MOST_MARKS = 200;

interface Props {
  show: Show;
  /** Of the timeline, in seconds. */
  length: number;
  actionSpans: ActionSpan[];
  marks?: Mark[];
  /** What shares the timeline's scale. */
  above?: ComponentChildren;
  speeds?: number[];
  children: ComponentChildren;
}

/** Play, pause, slow motion and the timeline. */
export function Transport({
  show,
  length,
  actionSpans,
  marks = [],
  above,
  speeds = SPEEDS,
  children,
}: Props): JSX.Element {
  const { player } = show;
  const percent = (time: number) => `${(100 * time) / length}%`;
  const seek = (time: number) => show.seek(time);

  const playback = useSteady(
    () => (
      <div class="playback">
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
          label="Playback"
          value={player.speed}
          options={speeds.map((value) => ({ value, text: `${value}×` }))}
          onChange={(speed) => (player.speed = speed)}
        />
      </div>
    ),
    player.isPlaying,
    player.speed,
  );
  const track = useSteady(
    () => (
      <div class="track" aria-hidden="true">
        {actionSpans.map(({ action, from, to }) => (
          <i
            key={from}
            class={`spell ${action}`}
            style={{ left: percent(from), width: percent(to - from) }}
          />
        ))}
        {marks.slice(0, MOST_MARKS).map(({ kind, time }, number) => (
          <i key={`mark ${number}`} class={`mark ${kind}`} style={{ left: percent(time) }} />
        ))}
      </div>
    ),
    length,
  );

  return (
    <footer>
      {above}
      {playback}
      <div class="timeline">
        {track}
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

/** Names each kind of mark, and goes to the next of that kind. */
export function MarkKeys({ show, marks }: { show: Show; marks: Mark[] }): JSX.Element {
  const keys = Object.entries(MARKS).flatMap(([kind, name]) => {
    const own = marks.filter((mark) => mark.kind === kind);
    const next = own.find(({ time }) => time > show.player.time + 1e-3) ?? own[0];
    if (!next) return [];
    const go = () => {
      show.player.isPlaying = false;
      show.seek(next.time);
    };
    return (
      <button
        key={kind}
        class="quiet"
        title={`Go to ${next.time.toFixed(2)} s: ${next.note}`}
        onClick={go}
      >
        <i class={`mark ${kind}`} /> {name}
      </button>
    );
  });
  return <>{keys}</>;
}
