import type { Money } from "../values/money";
import type { Language } from "./locales";

/** An instant, with the zone of the business that it is shown in. */
export interface ZonedTime {
  readonly at: Date;
  readonly timezone: string;
}

/** When something takes place. If it is `allDay`, both instants are midnights in its zone. */
export interface Period {
  readonly startsAt: Date;
  readonly endsAt: Date;
  readonly timezone: string;
  readonly allDay: boolean;
}

/** A line of small print. Its wording is Liquid that reads its values, which are shown in the reader's local forms. */
export interface EmailNote {
  readonly wording: Readonly<Record<Language, string>>;
  readonly values: Readonly<Record<string, string | number | Money | ZonedTime>>;
}

/** One thing that was bought or booked. */
export interface EmailItem {
  readonly name: string;
  readonly detail?: string | null;
  readonly period?: Period | null;
  readonly price?: Money | null;
  readonly notes?: readonly EmailNote[];
}

interface ValueTypes {
  readonly text: string;
  readonly money: Money;
  readonly time: ZonedTime;
  readonly items: readonly EmailItem[];
  readonly link: string;
  readonly code: string;
}

export interface EmailVariable<Type extends keyof ValueTypes = keyof ValueTypes> {
  readonly type: Type;
  readonly description: string;
  /** For previews, and for trying a tenant's wording before it is saved. */
  readonly sample: ValueTypes[Type];
}

function ofType<Type extends keyof ValueTypes>(type: Type) {
  return (description: string, sample: ValueTypes[Type]): EmailVariable<Type> => ({ type, description, sample });
}

const SAMPLE_PERIOD: Period = {
  startsAt: new Date("2040-07-14T19:30:00Z"),
  endsAt: new Date("2040-07-14T21:30:00Z"),
  timezone: "UTC",
  allDay: false,
};
const SAMPLE_PRICE: Money = { amount: 125_000, currency: "USD" };

/** Links and codes are secrets. The layout shows them, and wording can neither read them nor leave them out. */
export const emailVariable = {
  text: ofType("text"),
  code: ofType("code"),
  link: (description: string) => ofType("link")(description, "https://example.com/sample"),
  money: (description: string, amount: number = SAMPLE_PRICE.amount) =>
    ofType("money")(description, { ...SAMPLE_PRICE, amount }),
  time: (description: string) => ofType("time")(description, { at: SAMPLE_PERIOD.startsAt, timezone: "UTC" }),
  items: (description: string) =>
    ofType("items")(description, [{ name: "Winter Jazz", detail: "A-12", period: SAMPLE_PERIOD, price: SAMPLE_PRICE }]),
};

export type EmailVariables = Readonly<Record<string, EmailVariable>>;

/** A null is left out of the e-mail. */
export type EmailValues<Variables extends EmailVariables = EmailVariables> = {
  readonly [Name in keyof Variables]: Variables[Name]["sample"] | null;
};

/** `subject`, `body` and `note` are Liquid that gives plain text. They can also read `sender`, the sender's name. */
export interface Wording<Name extends string = string> {
  readonly subject: string;
  /** Blank lines separate its paragraphs. */
  readonly body: string;
  /** The values to list under the body, in this order, each with its label. A link's label is on its button. */
  readonly labels?: { readonly [Key in Name]?: string };
  /** Small print at the end. A tenant can change only the subject and the body. */
  readonly note?: string;
}

export interface EmailKind<Variables extends EmailVariables = EmailVariables> {
  /** It is stored, so it must never change. */
  readonly name: string;
  readonly description: string;
  /** Set if it is sent for no tenant, which then has no say in it. */
  readonly fromInstallation?: boolean;
  /** What a tenant may do to one of its own. By default, both. */
  readonly tenantMay?: readonly ("reword" | "switch_off")[];
  /** For one that a person is waiting for, or that soon expires. It does not queue behind other mail. */
  readonly urgent?: boolean;
  readonly variables: Variables;
  readonly wording: Readonly<Record<Language, Wording<NoInfer<keyof Variables & string>>>>;
}

/** A person who sells through a tenant, and whose name e-mails carry in place of its own. */
export interface PersonalSeller {
  readonly id: string;
  /** Null if they have given none, or have deleted their account. */
  readonly name: string | null;
}

/** Declares a kind of e-mail, to be sent with `ports.mail.send`. Its module lists it under `emails`, so that tenants can reword it. */
export function defineEmail<Variables extends EmailVariables>(kind: EmailKind<Variables>): EmailKind<Variables> {
  return kind;
}

export function tenantMay(kind: EmailKind, action: "reword" | "switch_off"): boolean {
  return !kind.fromInstallation && (kind.tenantMay?.includes(action) ?? true);
}
