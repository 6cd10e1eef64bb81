import { optional, parseInput } from "#kernel";
import { idempotencyKey } from "#kernel/graphql";
import type { Dialect } from "./contract";
import type { GivenRequest } from "./handle-route";

const givenKey = optional(idempotencyKey);

/** Every idempotency key that a request carries, in a header or in its body. Each of them names the request. */
export function keysOf({ keyHeader, keyField }: Dialect, given: GivenRequest, body: unknown): string[] {
  const keys = [
    given.headers["idempotency-key"],
    keyHeader && given.headers[keyHeader],
    given.itemKey,
    keyField && Object(body)[keyField],
  ]
    .map((key) => (typeof key === "number" ? String(key) : key))
    .filter((key) => (typeof key === "string" ? key.trim() : key));
  // The graph checks the first, which is the mutation's argument.
  return keys.map((key, index) => (index === 0 ? key : parseInput(givenKey, key, keyField ?? keyHeader ?? "")));
}
