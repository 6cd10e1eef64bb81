import { readFileSync } from "node:fs";
import { ApolloServer } from "@apollo/server";
import {
  ApolloServerPluginInlineTraceDisabled,
  ApolloServerPluginLandingPageDisabled,
} from "@apollo/server/plugin/disabled";
import { startStandaloneServer } from "@apollo/server/standalone";
import { buildSubgraphSchema } from "@apollo/subgraph";
import { GraphQLError, parse } from "graphql";
import { callerOf } from "./caller.js";
import { type Context, resolvers } from "./resolvers.js";

const typeDefs = parse(readFileSync(new URL("../schema.graphql", import.meta.url), "utf8"));

const server = new ApolloServer<Context>({
  schema: buildSubgraphSchema([{ typeDefs, resolvers }]),
  plugins: [ApolloServerPluginLandingPageDisabled(), ApolloServerPluginInlineTraceDisabled()],
});

const { url } = await startStandaloneServer(server, {
  listen: { host: process.env.HOST ?? "127.0.0.1", port: Number(process.env.PORT ?? 4100) },
  async context({ req }): Promise<Context> {
    try {
      return { caller: await callerOf(req.headers.authorization) };
    } catch (error) {
      const extensions = { code: "BAD_GATEWAY_TOKEN", http: { status: 401 } };
      throw new GraphQLError(`Foyer's token could not be checked: ${(error as Error).message}`, { extensions });
    }
  },
});

console.log(`Loyalty is ready at ${url}`);
