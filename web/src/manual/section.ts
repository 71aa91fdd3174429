/** What a search finds: the text from one heading of the manual to the next. */
export interface Section {
  /** Its address, from the site's root. */
  link: string;
  page: string;
  heading: string;
  passages: string[];
}
