import type { FastifyRequest } from "fastify";
import { type Failure, type FieldProblem, invalid, snakeCase } from "#kernel";
import { readJsonBody } from "#kernel/http";

export function snakeKeys(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(snakeKeys);
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [snakeCase(key), snakeKeys(inner)]));
}

type Path = FieldProblem["path"];

/** An item that was sent without its list is named without it. Keys stay in snake_case, as in every reply. */
function asSent([part, ...rest]: Path, sent: unknown): Path {
  if (part === undefined) return [];
  const key = Object.keys(Object(sent)).findLast((given) => snakeCase(given) === String(part));
  if (Object(sent)[key ?? part] == null && String(rest[0]) === "0" && rest.length > 1)
    return asSent(rest.slice(1), sent);
  return [part, ...asSent(rest, Object(sent)[key ?? part])];
}

function whatWasSent({ body, query, headers }: FastifyRequest): object {
  try {
    return { ...Object(query), ...Object(readJsonBody(body, headers["content-type"], Infinity)) };
  } catch {
    return Object(query);
  }
}

export function respelt(failure: Failure, request: FastifyRequest): Pick<Failure, "message" | "facts"> {
  if (!failure.facts.fields) return failure;
  const sent = whatWasSent(request);
  return invalid(failure.facts.fields.map(({ path, message }) => ({ path: asSent(path, sent), message })));
}
