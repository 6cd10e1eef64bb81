import { type DocumentNode, type GraphQLSchema, print } from "graphql";
import type { Logger } from "pino";
import type { BuiltSubgraph } from "#kernel/internal";
import {
  type ComposedBefore,
  composeSupergraph,
  misfit,
  newcomersAmong,
  type SubgraphSdl,
  supergraphOf,
  typeDefsOf,
} from "./compose";
import { FederatedGraph } from "./federated-graph";
import type { LocalSource } from "./local-source";
import { withOptionalFields } from "./outside/optional-fields";
import { OutsideSource } from "./outside/outside-source";
import { schemaForReplies } from "./outside/read-reply";
import { trespassesOf } from "./outside/trespasses";

/** A subgraph that is not Foyer's, with the SDL that it gave. */
export interface OutsideSubgraph extends SubgraphSdl {
  readonly url: string;
}

interface Guest extends OutsideSubgraph {
  readonly typeDefs: DocumentNode;
  readonly schema: GraphQLSchema;
}

/** An error of federation's that has several causes says only that in its own message. */
function reasonsFor(error: unknown): string[] {
  const { causes = [error] } = error as { causes?: unknown[] };
  return causes.map((cause) => (cause as Error).message);
}

function asGuest(outside: OutsideSubgraph, own: readonly BuiltSubgraph[]): Guest {
  const typeDefs = withOptionalFields(
    typeDefsOf(outside),
    own.map(({ declared }) => declared),
  );
  try {
    return { ...outside, typeDefs, sdl: print(typeDefs), schema: schemaForReplies(typeDefs) };
  } catch (error) {
    throw misfit([outside.name], reasonsFor(error));
  }
}

async function withGuests(
  sources: readonly LocalSource[],
  outside: readonly OutsideSubgraph[],
  committed: ComposedBefore,
  log: Logger,
): Promise<FederatedGraph> {
  const own = sources.map(({ subgraph }) => subgraph);
  const guests = outside.map((subgraph) => asGuest(subgraph, own));
  const all = [...own, ...guests];
  const { supergraphSdl, apiSchema } = composeSupergraph(all, newcomersAmong(all, committed));
  const api = apiSchema();
  for (const guest of guests) {
    const trespasses = trespassesOf(guest, own, api);
    if (trespasses.length > 0) throw misfit([guest.name], trespasses);
  }
  const reached = guests.map(({ name, url, schema }) => new OutsideSource(name, url, schema));
  // Some directives compose, and only Apollo's router can honour them, such as `@authenticated`.
  return FederatedGraph.load(supergraphSdl, [...sources, ...reached], log).catch((error) => {
    throw misfit(
      guests.map(({ name }) => name),
      reasonsFor(error),
    );
  });
}

/** Throws a `StartupError` that names the subgraph, if one does not fit. */
export async function federate(
  sources: readonly LocalSource[],
  outside: readonly OutsideSubgraph[],
  committed: ComposedBefore,
  log: Logger,
): Promise<FederatedGraph> {
  if (outside.length > 0) return withGuests(sources, outside, committed, log);
  const own = sources.map(({ subgraph }) => subgraph);
  return FederatedGraph.load(supergraphOf(own, committed), sources, log);
}
