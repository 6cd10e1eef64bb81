function tagDates(this: Record<string, unknown>, key: string, value: unknown): unknown {
  return Object.prototype.toString.call(this[key]) === "[object Date]" ? { $date: value } : value;
}

/** JSON in which dates come back as dates. */
export function toDatedJson(value: unknown): string {
  // Cloning drops the ORM's toJSON, which would flatten dates before they are tagged.
  return JSON.stringify(structuredClone(value) ?? null, tagDates);
}

export function fromDatedJson<Value>(text: string): Value {
  return JSON.parse(text, (_key, value) => (typeof value?.$date === "string" ? new Date(value.$date) : value));
}
