import { ApolloServer, type ApolloServerPlugin } from "@apollo/server";
import {
  ApolloServerPluginCacheControlDisabled,
  ApolloServerPluginLandingPageDisabled,
  ApolloServerPluginSchemaReportingDisabled,
  ApolloServerPluginUsageReportingDisabled,
} from "@apollo/server/plugin/disabled";
import type { Logger } from "pino";
import type { Context } from "#kernel";
import { byteCache, bytesOf, forApollo } from "./byte-cache";
import { parserLimit } from "./documents/read-document";
import type { Entrance } from "./entrance/entrance";
import { MOST_TOKENS } from "./limits";

interface Caller {
  readonly ctx: Context;
  readonly idempotencyKey: string | undefined;
}

export type GraphServer = ApolloServer<Caller>;

/** Some clients send an empty name for none. Apollo Server would find no operation, and so let a GET's mutation by. */
const emptyNameIsNone: ApolloServerPlugin = {
  async requestDidStart({ request }) {
    request.operationName ||= undefined;
  },
};

/** Apollo Server speaks GraphQL over HTTP and keeps persisted queries. The graph validates and executes. */
export async function startApolloServer(entrance: Entrance, log: Logger): Promise<GraphServer> {
  const { graph } = entrance;
  const server = new ApolloServer<Caller>({
    gateway: {
      onSchemaLoadOrUpdate(callback) {
        callback({ apiSchema: graph.schema, coreSupergraphSdl: graph.supergraphSdl });
        return () => {};
      },
      load: async () => ({
        executor: ({ context, source, request }) =>
          entrance.execute(context.ctx, { ...request, query: source, idempotencyKey: context.idempotencyKey }),
      }),
      stop: async () => {},
    },
    // Not lost: the graph validates every operation, once for all transports.
    dangerouslyDisableValidation: true,
    // Not needed: a GET cannot mutate, a POST must be JSON, and no cookie is ever read.
    csrfPrevention: false,
    parseOptions: { maxTokens: MOST_TOKENS, noLocation: true },
    // Its own caches count neither a document's text nor their entries, so callers could fill the memory with them.
    documentStore: null,
    cache: forApollo(byteCache<string>(8, bytesOf)),
    formatError: (formatted) => parserLimit(formatted.message)?.toGraphQLError().toJSON() ?? formatted,
    introspection: true,
    includeStacktraceInErrorResponses: false,
    stopOnTerminationSignals: false,
    logger: log,
    plugins: [
      emptyNameIsNone,
      ApolloServerPluginLandingPageDisabled(),
      ApolloServerPluginCacheControlDisabled(),
      ApolloServerPluginUsageReportingDisabled(),
      ApolloServerPluginSchemaReportingDisabled(),
    ],
  });
  await server.start();
  return server;
}
