import type { JSX } from "preact";
import { useRef, useState } from "preact/hooks";
import { messageOf } from "../flight/types";
import { linkTo } from "../state/address";
import type { Studio } from "../state/studio";

/** Some chat and mail programs cut a link that is longer than this. */
const SAFE_LENGTH = 8000;

export function Share({ studio }: { studio: Studio }): JSX.Element {
  const { playground, course } = studio;
  const dialog = useRef<HTMLDialogElement>(null);
  const [link, setLink] = useState("");
  const open = async () => {
    try {
      if (playground.fault !== null)
        throw new Error(`the TOML has an error at ${playground.fault}`);
      setLink(await linkTo(studio));
      dialog.current?.showModal();
    } catch (error) {
      playground.error = `No link was made: ${messageOf(error)}.`;
    }
  };
  const size = course.lesson ? 'width="960" height="640"' : 'width="720" height="440"';
  const frame = `<iframe src="${link.replace("#", "#embed&").replaceAll("&", "&amp;")}" title="Jink" ${size} style="border: 0"></iframe>`;
  return (
    <>
      <button class="primary" onClick={() => void open()}>
        Share
      </button>
      <dialog ref={dialog} class="card" aria-labelledby="share-title" onClose={() => setLink("")}>
        {link && (
          <form method="dialog">
            <h2 id="share-title">Share this {course.lesson ? "lesson" : "flight"}</h2>
            <p>
              {course.lesson
                ? "The link opens this lesson at its first step."
                : "The link holds the whole scenario, so it flies the same for everyone."}{" "}
              Nothing is uploaded.
            </p>
            <Copyable label="Link" text={link} />
            <Copyable label="To embed in a page" text={frame} />
            {/^(127\.|localhost$|\[::1\]$)/.test(location.hostname) && (
              <p>
                This page is served from your own computer, so the link opens only here. For others,
                host the static site.
              </p>
            )}
            {link.length > SAFE_LENGTH && (
              <p>
                It is {Math.ceil(link.length / 1000)} kB long, and some programs cut long links.
              </p>
            )}
            <button>Done</button>
          </form>
        )}
      </dialog>
    </>
  );
}

function Copyable({ label, text }: { label: string; text: string }): JSX.Element {
  const input = useRef<HTMLInputElement>(null);
  const [word, setWord] = useState("Copy");
  const copy = async () => {
    input.current?.select();
    try {
      await navigator.clipboard.writeText(text);
      setWord("Copied");
    } catch {
      setWord("Press Ctrl+C");
    }
  };
  return (
    <div class="copyable">
      <label>
        {label}
        <input
          ref={input}
          type="text"
          readOnly
          value={text}
          onFocus={({ currentTarget }) => currentTarget.select()}
        />
      </label>
      <button type="button" onClick={() => void copy()}>
        {word}
      </button>
    </div>
  );
}
