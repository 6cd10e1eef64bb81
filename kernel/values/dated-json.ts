import { types } from "node:util";

function tagDates(this: Record<string, unknown>, key: string, value: unknown): unknown {
  return typeof value === "string" && types.isDate(this[key]) ? { $date: value } : value;
}

/** JSON in which dates come back as dates. */
export function toDatedJson(value: unknown): string {
  return JSON.stringify(value ?? null, tagDates);
}

export function fromDatedJson<Value>(text: string): Value {
  return JSON.parse(text, (_key, value) => (typeof value?.$date === "string" ? new Date(value.$date) : value));
}
