import sql, { empty, join, type Sql } from "sql-template-tag";
import { mailboxOf } from "../values/mailbox";

const MOST_TERMS = 8;
const PART_OF_NUMBER = /^[\d+()./\p{Pd}]+$/u;
/** The zeros that begin a whole number as it is dialled are not there when it is written with its country's code. */
const DIALLING_PREFIX = /^0+(?=\d{7})/;

/** The words of a search. The groups of a phone number stay together, as their order matters. */
function termsOf(search: string): string[] {
  const terms: string[] = [];
  let isInNumber = false;
  for (const word of search.match(/[^\s\p{Cf}]+(\p{Cf}+[^\s\p{Cf}]+)*/gu) ?? []) {
    const continuesNumber = isInNumber && PART_OF_NUMBER.test(word);
    terms.push(continuesNumber ? `${terms.pop()} ${word}` : word.replace(/(?<=\p{L}),$/u, ""));
    isInNumber = PART_OF_NUMBER.test(word);
  }
  return [...new Set(terms)].sort((first, second) => second.length - first.length).slice(0, MOST_TERMS);
}

/** The term as it was typed, and as it would be stored if it is a phone number or an address. */
function spellingsOf(term: string): string[] {
  const isNumber = term.split(" ").every((word) => PART_OF_NUMBER.test(word));
  const stored = isNumber ? term.replace(/\D/g, "").replace(DIALLING_PREFIX, "") : mailboxOf(term);
  return stored && stored !== term.toLowerCase() ? [term, stored] : [term];
}

/** What a person is found by. A list indexes `kernel.fold` of this with trigrams. */
export function personText(name: Sql, email: Sql, phone: Sql): Sql {
  return sql`kernel.person_text(${name}, ${email}, ${phone})`;
}

/**
 * `and` the text has every word of the search, in any order, or nothing if there are none.
 * Each word is a `like` of its own, because a trigram index cannot serve `like all`.
 */
export function andMatchesPerson(text: Sql, search: string | undefined): Sql {
  const conditions = termsOf(search ?? "").map((term) => {
    const likes = spellingsOf(term).map((spelling) => sql`kernel.fold(${text}) like kernel.containing(${spelling})`);
    return sql`and (${join(likes, " or ")})`;
  });
  return conditions.length > 0 ? join(conditions, " ") : empty;
}
