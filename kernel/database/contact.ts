import { type Column, column } from "./column";

/**
 * Who a booking is for, as it was given for that booking. Anyone can type any address, so a contact proves nothing,
 * and is never filled in from the customer who has the same address.
 */
export interface Contact {
  readonly name: string;
  readonly email: string | null;
  readonly phone: string | null;
  /** A BCP 47 tag. */
  readonly locale: string | null;
}

/** An order always has an address, to send its link to. */
export interface BuyerContact extends Contact {
  readonly email: string;
}

type ContactParts = { readonly [Part in keyof Contact]?: unknown };

/** A contact as a row holds it, under the word that its domain has for the person: `buyerName`, `buyerEmail`. */
export type ContactFields<Role extends string, Parts extends ContactParts = Contact> = {
  -readonly [Part in keyof Parts & keyof Contact as `${Role}${Capitalize<Part>}`]: Parts[Part];
};

export function contactFields<Role extends string, Parts extends ContactParts>(
  role: Role,
  { name, email, phone, locale }: Parts,
): ContactFields<Role, Parts> {
  const fields = { [`${role}Name`]: name, [`${role}Email`]: email, [`${role}Phone`]: phone, [`${role}Locale`]: locale };
  return fields as ContactFields<Role, Parts>;
}

type ContactColumns<Required> = { [Part in keyof Contact]: Column<Part extends Required ? string : string | null> };

/** The four columns of a contact, for `defineTable`. All but the `required` parts can be null. */
export function contactColumns<Role extends string, Required extends keyof Contact = never>(
  role: Role,
  required: readonly Required[],
): ContactFields<Role, ContactColumns<Required>> {
  const text = (part: keyof Contact): Column<string | null> =>
    required.some((own) => own === part) ? column.text() : column.text().nullable();
  const columns = { name: text("name"), email: text("email"), phone: text("phone"), locale: text("locale") };
  return contactFields(role, columns as ContactColumns<Required>);
}

type ContactIn<Role extends string, Row> = {
  readonly [Part in keyof Contact]: Row[`${Role}${Capitalize<Part>}` & keyof Row];
};

export function contactOf<Role extends string, Row extends object>(role: Role, row: Row): ContactIn<Role, Row> {
  const part = (name: string): unknown => Reflect.get(row, role + name) ?? null;
  return { name: part("Name"), email: part("Email"), phone: part("Phone"), locale: part("Locale") } as never;
}

/** A whole name is split at its last space, so that joining the parts gives it back. */
export function splitName(name: string): { firstName: string; lastName: string | null } {
  const [, firstName = name, lastName = null] = /^(.+) (\S+)$/.exec(name) ?? [];
  return { firstName, lastName };
}
