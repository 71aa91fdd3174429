import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { lastAt } from "../../flight/record";
import type { RealFlight } from "../../watch/realFlight";

/** This many are listed on each side of the playhead. */
const SHOWN = 60;

/** What happened and why, in words. Choosing one goes there. */
export function Events({ watched }: { watched: RealFlight }): JSX.Element {
  const { player, overview, isFollowing } = watched;
  const { events } = overview;
  // A live playhead stops a little short of the last word.
  const current =
    isFollowing && watched.silence > 0.3 ? events.length - 1 : lastAt(events, player.time + 0.001);
  const first = Math.max(current - SHOWN, 0);
  const list = useRef<HTMLOListElement>(null);
  useLayoutEffect(() => {
    const [box, item] = [
      list.current,
      list.current?.querySelector<HTMLElement>("[aria-current=true]"),
    ];
    if (!box || !item) return;
    box.scrollTop = Math.min(
      Math.max(box.scrollTop, item.offsetTop + item.offsetHeight - box.clientHeight),
      item.offsetTop,
    );
  }, [events[current]]);

  const goTo = (time: number) => {
    player.isPlaying = false;
    watched.seek(time);
  };
  return (
    <ol ref={list} class="events" aria-label="Events">
      {events.slice(first, current + SHOWN).map(({ time, text, tone }, place) => (
        <li
          key={`${time} ${text}`}
          class={first + place > current ? "later" : undefined}
          aria-current={first + place === current}
        >
          <button class={tone === "warning" ? "warning" : undefined} onClick={() => goTo(time)}>
            <time>{time.toFixed(2)} s</time>
            <i class={tone === "note" || tone === "warning" ? undefined : `spell ${tone}`} />
            <span>{text}</span>
          </button>
        </li>
      ))}
      {events.length === 0 && <li class="caption">No events.</li>}
    </ol>
  );
}
