import { buildSubgraphSchema } from "@apollo/subgraph";
import { graphql, parse } from "graphql";
import { serveOnLoopback } from "./stand-in";

export const FEDERATION =
  'extend schema @link(url: "https://specs.apollo.dev/federation/v2.9", import: ["@key", "@shareable", "@external", "@requires", "@provides", "@override", "@inaccessible"])';

/**
 * A stock subgraph on loopback that records its calls. While `misbehave` is set, that answers in its place, as
 * `serveOnLoopback` takes answers, and is given the honest reply.
 */
export async function serveOutsideSubgraph(sdl, resolvers = {}) {
  const schema = buildSubgraphSchema([{ typeDefs: parse(`${FEDERATION} ${sdl}`), resolvers }]);
  const outside = { calls: [], misbehave: null };
  const server = await serveOnLoopback(async ({ headers }, body) => {
    const { query, variables } = JSON.parse(body);
    const token = headers.authorization?.replace("Bearer ", "");
    const claims = token && JSON.parse(Buffer.from(token.split(".")[1], "base64url"));
    outside.calls.push({ headers, token, claims, query, variables });
    const reply = await graphql({ schema, source: query, variableValues: variables, contextValue: claims });
    return outside.misbehave ? outside.misbehave(JSON.parse(JSON.stringify(reply))) : [200, reply];
  });
  return Object.assign(outside, server);
}
