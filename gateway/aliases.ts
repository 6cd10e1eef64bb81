// The planner adds `id` and `__typename` to join across subgraphs, and would confuse them with a caller's alias of
// the same name. Such aliases travel under another name, and get their own back in the result.
import { type DocumentNode, GraphQLError, visit } from "graphql";
import type { GraphResult } from "#kernel";
import type { Operation } from "./operations";

const DISGUISE = "_disguised_";

/** The same document if it has no such alias. */
export function disguiseAliases(document: DocumentNode): DocumentNode {
  return visit(document, {
    Field: {
      leave(node) {
        const { alias, name } = node;
        if (!alias || alias.value === name.value) return undefined;
        const clashes = alias.value === "id" || alias.value.startsWith("__") || alias.value.startsWith(DISGUISE);
        return clashes ? { ...node, alias: { ...alias, value: DISGUISE + alias.value } } : undefined;
      },
    },
  });
}

function revealKey<Key extends string | number>(key: Key): Key | string {
  return typeof key === "string" && key.startsWith(DISGUISE) ? key.slice(DISGUISE.length) : key;
}

function reveal(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(reveal);
  if (value === null || typeof value !== "object") return value;
  // An alias may be `__proto__`, which only an object without a prototype takes as any other key.
  const revealed: Record<string, unknown> = `${DISGUISE}__proto__` in value ? Object.create(null) : {};
  for (const key of Object.keys(value)) revealed[revealKey(key)] = reveal((value as Record<string, unknown>)[key]);
  return revealed;
}

export function revealAliases({ hasDisguisedAliases }: Operation, result: GraphResult): GraphResult {
  if (!hasDisguisedAliases) return result;
  const { data, errors } = result;
  const revealed = errors?.map(
    ({ message, path, extensions }) => new GraphQLError(message, { path: path?.map(revealKey), extensions }),
  );
  return { data: reveal(data) as GraphResult["data"], ...(revealed && { errors: revealed }) };
}
