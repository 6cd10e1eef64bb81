import { type Money, toDecimal } from "#kernel";
import type { AuditChange, FieldKind, StoredField } from "./audit-change.entity";

export type AuditValue = { readonly text: string } & (
  | { readonly __typename: "AuditText" }
  | { readonly __typename: "AuditNumber"; readonly number: number }
  | { readonly __typename: "AuditFlag"; readonly flag: boolean }
  | { readonly __typename: "AuditDate"; readonly date: string }
  | { readonly __typename: "AuditInstant"; readonly instant: Date }
  | { readonly __typename: "AuditMoney"; readonly money: Money }
  | { readonly __typename: "AuditList"; readonly items: readonly string[] }
);

export interface ChangedField {
  readonly name: string;
  readonly hidden: boolean;
  readonly before: AuditValue | null;
  readonly after: AuditValue | null;
}

/** `sealed_secret` and `secret_hash` are both the field `secret`: how it is stored is of no interest to a reader. */
function nameOf(column: string): string {
  return column.replace(/^sealed_|_hash$/g, "").replace(/_(\w)/g, (_match, letter: string) => letter.toUpperCase());
}

function typed(value: unknown, kind: FieldKind, currency: unknown): AuditValue | null {
  if (value == null) return null;
  if (Array.isArray(value)) return { __typename: "AuditList", text: value.join(", "), items: value.map(String) };
  const text = String(value);
  if (typeof value === "boolean") return { __typename: "AuditFlag", text, flag: value };
  if (typeof value === "number") {
    if (kind !== "amount" || typeof currency !== "string") return { __typename: "AuditNumber", text, number: value };
    const money = { amount: value, currency };
    return { __typename: "AuditMoney", text: `${toDecimal(money)} ${currency}`, money };
  }
  if (kind === "date") return { __typename: "AuditDate", text, date: text };
  if (kind !== "instant") return { __typename: "AuditText", text };
  const instant = new Date(text);
  return { __typename: "AuditInstant", text: instant.toISOString(), instant };
}

const isObject = (value: unknown): value is object => typeof value === "object" && value !== null;

/** Each plain value, or list of plain values, under its path. */
function leavesOf(value: unknown, path: string): [string, unknown][] {
  if (!isObject(value) || (Array.isArray(value) && !value.some(isObject))) return [[path, value]];
  return Object.entries(value).flatMap(([key, inner]) => leavesOf(inner, `${path}.${key}`));
}

function partsOf(name: string, { kind, before, after }: StoredField, change: AuditChange): ChangedField[] {
  const [was, now] = [new Map(leavesOf(before, name)), new Map(leavesOf(after, name))];
  const earlierCurrency = change.fields.currency?.before ?? change.currency;
  return [...new Set([...was.keys(), ...now.keys()])]
    .filter((path) => JSON.stringify(was.get(path) ?? null) !== JSON.stringify(now.get(path) ?? null))
    .map((path) => ({
      name: path,
      hidden: false,
      before: typed(was.get(path), kind, earlierCurrency),
      after: typed(now.get(path), kind, change.currency),
    }));
}

/** In the order of their names. A nested value gives one field for each part that changed, such as `rooms.0.adults`. */
export function changedFields(change: AuditChange, mayReadValues: boolean): ChangedField[] {
  return Object.entries(change.fields)
    .map(([column, field]) => ({ name: nameOf(column), field }))
    .sort((first, second) => (first.name < second.name ? -1 : 1))
    .flatMap(({ name, field }) =>
      field.kind === "secret" || !mayReadValues
        ? [{ name, hidden: true, before: null, after: null }]
        : partsOf(name, field, change),
    );
}
