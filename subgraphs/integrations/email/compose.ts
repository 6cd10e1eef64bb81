import type {
  ChosenLocale,
  EmailItem,
  EmailKind,
  EmailNote,
  EmailValues,
  EmailVariable,
  EventContent,
  Language,
  Money,
  Wording,
  ZonedTime,
} from "#kernel";
import { fillIn } from "./liquid";
import { localInstant, localMoney, localNumber, localPeriod } from "./local-forms";
import type { Sender } from "./senders";

const LONGEST_SUBJECT = 250;

interface ShownItem {
  readonly name: string;
  readonly detail: string | null;
  readonly when: string | null;
  readonly price: string | null;
  readonly notes?: readonly string[];
}

interface Labelled {
  readonly label: string;
  readonly value: string;
}

/** All that an e-mail says, as plain text in its reader's language. It is stored until sent, so only add to it. */
export interface Content {
  readonly language: Language;
  readonly sender: Sender;
  readonly subject: string;
  readonly paragraphs: readonly string[];
  readonly items: readonly ShownItem[];
  readonly facts: readonly Labelled[];
  readonly codes: readonly Labelled[];
  readonly links: readonly Labelled[];
  readonly note: string;
  readonly calendar?: readonly { readonly bookingId: string; readonly content: EventContent }[];
}

export interface Draft {
  readonly kind: EmailKind;
  readonly values: EmailValues;
  readonly locale: ChosenLocale;
  readonly sender: Sender;
}

export type OwnWording = Pick<Wording, "subject" | "body">;

export function isSecret({ type }: EmailVariable): boolean {
  return type === "link" || type === "code";
}

function shownNote({ wording, values }: EmailNote, { language, tag }: ChosenLocale): string {
  const inLocalForm = (value: EmailNote["values"][string]): string => {
    if (typeof value === "string") return value;
    if (typeof value === "number") return localNumber(value, tag);
    return "currency" in value ? localMoney(value, tag) : localInstant(value, tag);
  };
  const scope = Object.entries(values).map(([name, value]) => [name, inLocalForm(value)]);
  return fillIn(wording[language], Object.fromEntries(scope));
}

function shownItem({ name, detail, period, price, notes = [] }: EmailItem, locale: ChosenLocale): ShownItem {
  return {
    name,
    detail: detail ?? null,
    when: period ? localPeriod(period, locale.tag) : null,
    price: price ? localMoney(price, locale.tag) : null,
    notes: notes.map((note) => shownNote(note, locale)),
  };
}

function shown({ type }: EmailVariable, value: unknown, locale: ChosenLocale): string | ShownItem[] | null {
  if (value == null) return null;
  if (type === "money") return localMoney(value as Money, locale.tag);
  if (type === "time") return localInstant(value as ZonedTime, locale.tag);
  if (type === "items") return (value as EmailItem[]).map((item) => shownItem(item, locale));
  return String(value);
}

/** What wording can read. */
export function scopeOf({ kind, values, locale, sender }: Draft): Record<string, string | ShownItem[] | null> {
  const readable = Object.entries(kind.variables).filter(([, variable]) => !isSecret(variable));
  const entries = readable.map(([name, variable]) => [name, shown(variable, values[name], locale)]);
  return { ...Object.fromEntries(entries), sender: sender.name };
}

export function oneLine(text: string): string {
  return text.replace(/[\s\p{Cc}]+/gu, " ").trim();
}

export function paragraphsOf(text: string): string[] {
  const lines = text.split(/\r\n?|\n/).map((line) => line.trim());
  return lines
    .join("\n")
    .trim()
    .split(/\n{2,}/)
    .filter(Boolean);
}

export function compose(draft: Draft, own?: OwnWording | null): Content {
  const { kind, values, locale, sender } = draft;
  const standard = kind.wording[locale.language];
  const { subject, body } = own ?? standard;
  const scope = scopeOf(draft);
  const labelled = (...types: EmailVariable["type"][]): Labelled[] =>
    Object.entries(standard.labels ?? {})
      .filter(([name]) => values[name] != null && types.some((type) => type === kind.variables[name]?.type))
      .map(([name, label = ""]) => ({ label, value: String(scope[name] ?? values[name]) }));
  return {
    language: locale.language,
    sender,
    subject: [...(oneLine(fillIn(subject, scope)) || sender.name)].slice(0, LONGEST_SUBJECT).join(""),
    paragraphs: paragraphsOf(fillIn(body, scope)),
    items: Object.values(scope).flatMap((value) => (Array.isArray(value) ? value : [])),
    facts: labelled("text", "money", "time"),
    codes: labelled("code"),
    links: labelled("link"),
    note: fillIn(standard.note ?? "", scope).trim(),
  };
}
