// To join across subgraphs the planner adds `__typename`, the fields of each `@key` and `@requires`, and the variable
// `$representations`. It would confuse them with a caller's own of the same name, who could then pass one field's value
// for another's. Those travel under another name, and get their own back.
import { type FieldNode, GraphQLError, type GraphQLSchema, Kind, type NameNode } from "graphql";
import type { GraphResult } from "#kernel/internal";

const DISGUISE = "_disguised_";

export function nameNode(value: string): NameNode {
  return { kind: Kind.NAME, value };
}

export function disguised(name: string): string {
  return DISGUISE + name;
}

/** Stands in for a selection whose fields are all skipped, since GraphQL has no empty one. The result leaves it out. */
export const PLACEHOLDER: FieldNode = { kind: Kind.FIELD, alias: nameNode(DISGUISE), name: nameNode("__typename") };

/** Generated code and Apollo's executor keep results and variables in plain objects, which inherit such names. */
function isReserved(name: string): boolean {
  return name.startsWith("__") || name.startsWith(DISGUISE) || name in Object.prototype;
}

/** The names of the fields that a planner may add, each with whether it may add it with arguments. */
type JoinedFields = ReadonlyMap<string, boolean>;

const ONLY_ID: JoinedFields = new Map([["id", false]]);
const joinedFields = new WeakMap<GraphQLSchema, JoinedFields>();

/** Takes every word of the field sets for a field. One too many is only disguised for nothing. */
export function noteJoinedFields(schema: GraphQLSchema, supergraphSdl: string): void {
  const joined = new Map(ONLY_ID);
  for (const [, fieldSet = ""] of supergraphSdl.matchAll(/, (?:key|requires): "((?:[^"\\]|\\.)*)"/g))
    for (const [, name = "", bracket] of fieldSet.replace(/\\[nrt]/g, " ").matchAll(/(\w+)[\s,]*(\()?/g))
      joined.set(name, joined.get(name) || bracket !== undefined);
  joinedFields.set(schema, joined);
}

export function disguisedAlias(schema: GraphQLSchema, field: FieldNode): NameNode | undefined {
  const key = (field.alias ?? field.name).value;
  const isJoinedWithArguments = (joinedFields.get(schema) ?? ONLY_ID).get(key);
  const isJoined = isJoinedWithArguments !== undefined;
  const clashes =
    key === field.name.value
      ? isJoinedWithArguments || (isJoined && Boolean(field.arguments?.length))
      : isJoined || isReserved(key);
  return clashes ? nameNode(disguised(key)) : field.alias;
}

export function disguisedVariable(name: string): string {
  return name === "representations" || isReserved(name) ? DISGUISE + name : name;
}

/** A name that no variable of the caller's can have, once those are disguised. */
export function ownVariable(name: string): string {
  return DISGUISE + name;
}

export function isDisguised(name: string): boolean {
  return name.startsWith(DISGUISE);
}

export function revealedName<Name extends string | number>(name: Name): Name | string {
  return typeof name === "string" && isDisguised(name) ? name.slice(DISGUISE.length) : name;
}

function reveal(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(reveal);
  if (value === null || typeof value !== "object") return value;
  // An alias may be `__proto__`, which only an object without a prototype takes as any other key.
  const revealed: Record<string, unknown> = Object.create(null);
  for (const [key, inner] of Object.entries(value)) if (key !== DISGUISE) revealed[revealedName(key)] = reveal(inner);
  return revealed;
}

export function revealAliases(operation: { readonly hasDisguisedAliases: boolean }, result: GraphResult): GraphResult {
  if (!operation.hasDisguisedAliases) return result;
  const { data, errors } = result;
  const revealed = errors?.map(
    ({ message, path, extensions }) => new GraphQLError(message, { path: path?.map(revealedName), extensions }),
  );
  return { data: reveal(data) as GraphResult["data"], ...(revealed && { errors: revealed }) };
}
