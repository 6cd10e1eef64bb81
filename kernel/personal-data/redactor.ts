import type { Contact } from "../database/contact";
import { isUuid } from "../database/table";
import { withAsciiDomain } from "../values/mailbox";

/** What stands where a person was. The address is for columns that must have one: it can exist nowhere, and gets no e-mail. */
export const ERASED = { name: "Erased", email: "erased@erased.invalid", phone: null, locale: null } as const;

const FEWEST_PHONE_DIGITS = 7;
const SHORTEST_NAME_PART = 3;
/** In scripts that put no space between words, a name is looked for inside them too. */
const SPACED = "[\\p{sc=Latin}\\p{sc=Greek}\\p{sc=Cyrillic}\\p{N}]";
const IS_SPACED = new RegExp(SPACED, "u");

function wholeWords(text: string): string {
  const literal = text.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&").replace(/\s+/g, "\\s+");
  const [before, after] = [text.at(0), text.at(-1)].map((edge = "") => IS_SPACED.test(edge));
  return `${before ? `(?<!${SPACED})` : ""}${literal}${after ? `(?!${SPACED})` : ""}`;
}

/** The same digits, however they are grouped. */
function phonePatterns(phone: string): string[] {
  const digits = phone.match(/\d/g) ?? [];
  return digits.length < FEWEST_PHONE_DIGITS ? [] : [`\\+?(?<!\\d)${digits.join("[\\s().-]{0,3}")}(?!\\d)`];
}

function anyOf(texts: readonly string[], phones: readonly string[]): RegExp {
  const longestFirst = texts.toSorted((first, second) => second.length - first.length);
  return new RegExp([...longestFirst.map(wholeWords), ...phones.flatMap(phonePatterns), "(?!)"].join("|"), "giu");
}

const isIdOrDate = (text: string): boolean => isUuid(text) || /^\d{4}-\d\d-\d\d(T|$)/.test(text);

/** Takes one person's names, addresses and phone numbers out of text. */
export class Redactor {
  readonly names: readonly string[];
  readonly addresses: readonly string[];
  readonly phones: readonly string[];
  private readonly nameParts: readonly string[];
  private readonly everything: RegExp;
  private readonly unmistakable: RegExp;

  constructor(contacts: readonly Partial<Contact>[]) {
    const all = (part: keyof Contact): string[] => [
      ...new Set(contacts.map((contact) => contact[part] ?? "").filter((text) => text && text !== ERASED[part])),
    ];
    this.names = all("name");
    this.addresses = [...new Set(all("email").flatMap((address) => [address, withAsciiDomain(address)]))];
    this.phones = all("phone");
    this.nameParts = this.names.flatMap((name) => name.split(/[\s,]+/));
    const parts = this.nameParts.filter(({ length }) => length >= SHORTEST_NAME_PART);
    this.everything = anyOf([...this.addresses, ...this.names, ...parts], this.phones);
    this.unmistakable = anyOf([...this.addresses, ...this.names.filter((name) => /\s/.test(name))], this.phones);
  }

  /** For free text on their own records. A given or a family name alone goes too. */
  text<Text extends string | null>(text: Text): Text {
    return (text?.replace(this.everything, ERASED.name) ?? null) as Text;
  }

  /** For text that is not known to be about them, where a single word proves nothing. */
  strayText<Text extends string | null>(text: Text): Text {
    return (text?.replace(this.unmistakable, ERASED.name) ?? null) as Text;
  }

  /**
   * For JSON of any shape, which programs will still read. A person may be called "Paid", so a single word goes only
   * from a field that is called a name, and ids and dates always stay.
   */
  json<Value>(value: Value, field = ""): Value {
    if (typeof value === "string") return (isIdOrDate(value) ? value : this.leaf(value, field)) as Value;
    if (Array.isArray(value)) return value.map((item) => this.json(item, field)) as Value;
    if (typeof value !== "object" || value === null) return value;
    return Object.fromEntries(Object.entries(value).map(([key, own]) => [key, this.json(own, key)])) as Value;
  }

  /** For `ilike any`: they match all the JSON text that `json` would change, unless a detail is spelt another way there. */
  get likePatterns(): string[] {
    const inJson = (text: string): string => (/\s|@|\d/.test(text) ? JSON.stringify(text).slice(1, -1) : `"${text}"`);
    return [...this.addresses, ...this.names, ...this.phones].map((text) => likeAnywhere(inJson(text)));
  }

  private leaf(text: string, field: string): string {
    if (this.addresses.includes(text.toLowerCase())) return ERASED.email;
    const isName = /name$/i.test(field) && (this.names.includes(text) || this.nameParts.includes(text));
    return isName || (/phone$/i.test(field) && this.phones.includes(text)) ? ERASED.name : this.strayText(text);
  }
}

/** A pattern for `like` that finds the text anywhere, and takes every character of it literally. */
export function likeAnywhere(text: string): string {
  return `%${text.replace(/[\\%_]/g, "\\$&")}%`;
}
