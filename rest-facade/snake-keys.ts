import { isRecord, snakeCase } from "#kernel";

/** The value with its keys in snake_case, at any depth. Of two spellings of one key, that in snake_case counts. */
export function snakeKeys(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(snakeKeys);
  if (!isRecord(value)) return value;
  const respelt = new Map<string, unknown>();
  for (const [key, inner] of Object.entries(value)) {
    const snake = snakeCase(key);
    if (respelt.get(snake) == null || (key === snake && inner !== null)) respelt.set(snake, snakeKeys(inner));
  }
  return Object.fromEntries(respelt);
}
