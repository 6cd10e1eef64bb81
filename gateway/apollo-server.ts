import { ApolloServer } from "@apollo/server";
import {
  ApolloServerPluginCacheControlDisabled,
  ApolloServerPluginLandingPageDisabled,
  ApolloServerPluginSchemaReportingDisabled,
  ApolloServerPluginUsageReportingDisabled,
} from "@apollo/server/plugin/disabled";
import type { Logger } from "pino";
import type { Context } from "#kernel";
import type { FederatedGraph } from "./federated-graph";
import { MOST_TOKENS } from "./limits";
import { parserLimit } from "./operations";

export type GraphServer = ApolloServer<{ ctx: Context }>;

/** Apollo Server speaks GraphQL over HTTP and keeps persisted queries. The graph validates and executes. */
export async function startApolloServer(graph: FederatedGraph, log: Logger): Promise<GraphServer> {
  const server = new ApolloServer<{ ctx: Context }>({
    gateway: {
      onSchemaLoadOrUpdate(callback) {
        callback({ apiSchema: graph.schema, coreSupergraphSdl: graph.supergraphSdl });
        return () => {};
      },
      load: async () => ({
        executor: ({ context, source, request }) => graph.execute(context.ctx, { ...request, query: source }),
      }),
      stop: async () => {},
    },
    // Not lost: the graph validates every operation, once for all transports.
    dangerouslyDisableValidation: true,
    // Not needed: a GET cannot mutate, a POST must be JSON, and no cookie is ever read.
    csrfPrevention: false,
    parseOptions: { maxTokens: MOST_TOKENS },
    formatError: (formatted) => parserLimit(formatted.message)?.toGraphQLError().toJSON() ?? formatted,
    introspection: true,
    includeStacktraceInErrorResponses: false,
    stopOnTerminationSignals: false,
    logger: log,
    plugins: [
      ApolloServerPluginLandingPageDisabled(),
      ApolloServerPluginCacheControlDisabled(),
      ApolloServerPluginUsageReportingDisabled(),
      ApolloServerPluginSchemaReportingDisabled(),
    ],
  });
  await server.start();
  return server;
}
