import { type CompositionResult, composeServices } from "@apollo/composition";
import { type DocumentNode, type GraphQLError, type GraphQLSchema, parse } from "graphql";
import { StartupError } from "#kernel";

export interface SubgraphSdl {
  readonly name: string;
  readonly sdl: string;
}

/** A supergraph that was composed earlier, and the SDL of each subgraph in it, by name. */
export interface ComposedBefore {
  readonly supergraphSdl: string;
  readonly subgraphs: ReadonlyMap<string, string>;
}

/** One line for the operator, with the first reason. */
export function misfit(names: readonly string[], [first = "", ...others]: readonly string[]): StartupError {
  const subject = names.length === 1 ? `the subgraph ${names[0]} does` : `the subgraphs ${names.join(", ")} do`;
  const more = others.length > 0 ? ` (and ${others.length} more)` : "";
  return new StartupError(`${subject} not fit the graph: ${first.replace(/\s+/g, " ").trim().slice(0, 1000)}${more}`);
}

export function typeDefsOf({ name, sdl }: SubgraphSdl): DocumentNode {
  try {
    return parse(sdl);
  } catch (error) {
    throw misfit([name], [(error as Error).message]);
  }
}

/** Composition names every side of a conflict, and the operator needs the side that is new. */
function blamed(subgraphs: readonly SubgraphSdl[], newcomers: readonly SubgraphSdl[], reason: string): string[] {
  const isNamed = ({ name }: SubgraphSdl): boolean => reason.includes(`"${name}"`) || reason.includes(`[${name}]`);
  const likeliest = [newcomers.filter(isNamed), newcomers, subgraphs.filter(isNamed)].find(({ length }) => length > 0);
  return (likeliest ?? subgraphs).map(({ name }) => name);
}

function tryToCompose(subgraphs: readonly SubgraphSdl[]): CompositionResult {
  const services = subgraphs.map((own) => ({
    name: own.name,
    url: `http://${own.name}:4000/graphql`,
    typeDefs: typeDefsOf(own),
  }));
  try {
    return composeServices(services);
  } catch (error) {
    // Some conflicts are thrown and not reported, such as an interface with the name of another subgraph's object.
    return { errors: [error as GraphQLError] };
  }
}

/** Composes as any Federation 2 tool would. A conflict is laid at the door of the `newcomers` that have a part in it. */
export function composeSupergraph(
  subgraphs: readonly SubgraphSdl[],
  newcomers: readonly SubgraphSdl[] = [],
): { supergraphSdl: string; apiSchema(): GraphQLSchema } {
  const { errors, supergraphSdl, schema } = tryToCompose(subgraphs);
  if (!errors) return { supergraphSdl, apiSchema: () => schema.toAPISchema().toGraphQLJSSchema() };
  const reasons = errors.map(({ message }) => message);
  throw misfit(blamed(subgraphs, newcomers, reasons[0] ?? ""), reasons);
}

export function newcomersAmong(subgraphs: readonly SubgraphSdl[], before: ComposedBefore): SubgraphSdl[] {
  return subgraphs.filter(({ name, sdl }) => before.subgraphs.get(name) !== sdl);
}

/** Composing takes seconds, so it is done only if these are not exactly the subgraphs that were composed before. */
export function supergraphOf(subgraphs: readonly SubgraphSdl[], before: ComposedBefore): string {
  const newcomers = newcomersAmong(subgraphs, before);
  const isSame = newcomers.length === 0 && subgraphs.length === before.subgraphs.size;
  return isSame ? before.supergraphSdl : composeSupergraph(subgraphs, newcomers).supergraphSdl;
}
