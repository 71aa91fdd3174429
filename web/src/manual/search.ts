/** Finds the sections of the manual that a query is about, each with an excerpt. */

import type { SearchResult } from "minisearch";
import MiniSearch from "minisearch";
import type { Section } from "./section";

const [FEW_RESULTS, MOST_RESULTS] = [3, 12];
/** An excerpt's length, and how much of it comes before the first match, in characters. */
const [EXCERPT, LEAD] = [170, 50];
const WORD = /[\p{L}\p{N}_]+/gu;
/** People type questions, and these words say nothing about the subject. */
const COMMON = new Set("a an and are can do does how i in is it my of the to what why".split(" "));
/** The manual has British spelling. */
const BRITISH = new Map([
  ["color", "colour"],
  ["center", "centre"],
  ["meter", "metre"],
  ["maneuver", "manoeuvre"],
  ["behavior", "behaviour"],
  ["license", "licence"],
]);

export interface Result {
  section: Section;
  excerpt: string;
  /** The manual's words that matched, in lower case. */
  words: Set<string>;
}

export class Search {
  private readonly index = new MiniSearch({
    fields: ["page", "heading", "text"],
    // A name such as max_speed is found whole, and by each of its parts.
    tokenize: (text) => wordsOf(text).flatMap((word) => [...new Set([word, ...word.split("_")])]),
    searchOptions: { tokenize: wordsOf, boost: { heading: 4, page: 1.5 }, prefix: true },
  });

  constructor(private readonly sections: Section[]) {
    this.index.addAll(sections.map((each, id) => ({ ...each, id, text: each.passages.join(" ") })));
  }

  find(query: string): Result[] {
    return this.matches(query)
      .slice(0, MOST_RESULTS)
      .flatMap(({ id, terms }) => {
        const [section, words] = [this.sections[id as number], new Set(terms)];
        return section ? [{ section, words, excerpt: excerptOf(section, words, query) }] : [];
      });
  }

  /** It asks for every word, or else for near spellings. If that finds little, any word will do. */
  private matches(query: string): SearchResult[] {
    const queries = wordsOf(query)
      .filter((word) => !COMMON.has(word))
      .map((word) => ({ combineWith: "OR" as const, queries: [word, stemOf(inBritish(word))] }));
    const search = (combineWith: "AND" | "OR", fuzzy = 0) =>
      queries.length > 0 ? this.index.search({ combineWith, queries, fuzzy }) : [];
    let found = search("AND");
    if (found.length === 0) found = search("AND", 0.25);
    if (found.length >= FEW_RESULTS) return found;
    return [...found, ...search("OR").filter(({ id }) => !found.some((each) => each.id === id))];
  }
}

const wordsOf = (text: string): string[] => text.toLowerCase().match(WORD) ?? [];

const inBritish = (word: string): string =>
  BRITISH.get(word.replace(/s$/, "")) ?? word.replace(/(?<=\w{3})iz(?=e|ation|ing)/, "is");

/** Words are matched by their beginnings, so with no ending "dodging" also finds "dodge". */
const stemOf = (word: string): string => word.replace(/^(.{4,}?)(ing|ed|es|e|s)$/, "$1");

const isAmong = (word: string, words: Set<string>): boolean =>
  [word, ...word.split("_")].some((part) => words.has(part));

/** `text` in pieces, each of which is either one of `words` or is not. */
export function pieces(text: string, words: Set<string>): { text: string; isMatch: boolean }[] {
  const parts = text.split(new RegExp(`(${WORD.source})`, "u"));
  return parts.map((text) => ({ text, isMatch: isAmong(text.toLowerCase(), words) }));
}

/** From the passage that has the most of the words, or best of all the query just as it was typed. */
function excerptOf({ passages }: Section, words: Set<string>, query: string): string {
  const scored = passages.map((text) => {
    const lower = text.toLowerCase();
    const matches = [...lower.matchAll(WORD)].filter(([word]) => isAmong(word, words));
    const [phrase, different] = [
      lower.indexOf(query.trim().toLowerCase()),
      new Set(matches.map(([word]) => word)).size,
    ];
    if (phrase >= 0 && different > 0) return { text, at: phrase, score: Number.MAX_VALUE };
    return { text, at: matches[0]?.index ?? 0, score: different };
  });
  const { text = "", at = 0 } = scored.sort((a, b) => b.score - a.score)[0] ?? {};
  const start = at > LEAD ? text.lastIndexOf(" ", at - LEAD) + 1 : 0;
  const end = text.indexOf(" ", start + EXCERPT);
  return (start > 0 ? "… " : "") + (end < 0 ? text.slice(start) : `${text.slice(start, end)} …`);
}
