/** The manual's search field, and the list of results under it. */

import type { JSX } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { pieces, Search } from "./search";
import type { Section } from "./section";

/** `root` is the site's folder, and `index` the address of the sections. */
export function SearchBox({ root, index }: { root: URL; index: string }): JSX.Element {
  const [search, setSearch] = useState<Search | "loading" | "failed" | null>(null);
  const [query, setQuery] = useState("");
  const [chosen, setChosen] = useState(0);
  const [hasFocus, setFocus] = useState(false);
  const [field, link] = [useRef<HTMLInputElement>(null), useRef<HTMLAnchorElement>(null)];
  const results = useMemo(
    () => (search instanceof Search ? search.find(query) : []),
    [search, query],
  );
  const isOpen = hasFocus && query.trim() !== "";
  const isListing = isOpen && results.length > 0;

  useLayoutEffect(() => {
    addEventListener("keydown", (event) => {
      const isShortcut = event.key === "k" ? event.ctrlKey || event.metaKey : event.key === "/";
      if (!isShortcut || event.target === field.current) return;
      event.preventDefault();
      field.current?.focus();
      field.current?.select();
    });
  }, []);
  useLayoutEffect(() => {
    link.current?.scrollIntoView({ block: "nearest" });
  }, [chosen, results]);

  const load = async () => {
    setSearch("loading");
    setSearch(new Search((await (await fetch(index)).json()) as Section[]));
  };
  const open = () => {
    setFocus(true);
    if (search === null || search === "failed") load().catch(() => setSearch("failed"));
  };
  const onKeyDown = (event: KeyboardEvent) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step && isListing) setChosen((at) => (at + step + results.length) % results.length);
    else if (event.key === "Enter" && !event.isComposing) link.current?.click();
    else if (event.key === "Escape") field.current?.blur();
    else return;
    event.preventDefault();
  };

  let status = "Searching…";
  if (search === "failed") status = "The search could not be loaded. It needs a web server.";
  else if (isListing) status = results.length > 1 ? `${results.length} results` : "1 result";
  else if (search instanceof Search) status = `Nothing in the manual matches "${query.trim()}".`;

  return (
    <>
      <input
        ref={field}
        type="text"
        role="combobox"
        placeholder="Search"
        autocomplete="off"
        autocapitalize="off"
        enterkeyhint="go"
        aria-label="Search the manual"
        aria-keyshortcuts="/ Control+K"
        aria-autocomplete="list"
        aria-controls="search-results"
        aria-expanded={isListing}
        aria-activedescendant={isListing ? `search-result-${chosen}` : undefined}
        value={query}
        onInput={({ currentTarget }) => {
          setQuery(currentTarget.value);
          setChosen(0);
          open();
        }}
        onFocus={open}
        onBlur={() => setFocus(false)}
        onKeyDown={onKeyDown}
      />
      <kbd aria-hidden="true">/</kbd>
      {/* A press on a result must not take the focus, which would close the list before the click. */}
      <div class="card" hidden={!isOpen} onMouseDown={(event) => event.preventDefault()}>
        <p role="status">{status}</p>
        <div id="search-results" role="listbox" aria-label="Results" hidden={!isListing}>
          {results.map(({ section, excerpt, words }, at) => (
            <a
              ref={at === chosen ? link : null}
              key={section.link}
              id={`search-result-${at}`}
              role="option"
              tabIndex={-1}
              aria-selected={at === chosen}
              href={new URL(section.link, root).href}
              onClick={() => field.current?.blur()}
            >
              <b>
                {section.page !== section.heading && <small>{section.page} › </small>}
                {marked(section.heading, words)}
              </b>
              {marked(excerpt, words)}
            </a>
          ))}
        </div>
      </div>
    </>
  );
}

const marked = (text: string, words: Set<string>) =>
  pieces(text, words).map(({ text, isMatch }) => (isMatch ? <mark>{text}</mark> : text));
