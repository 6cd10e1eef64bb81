import type { FastifyInstance } from "fastify";
import { Failure, type Graph, type Services, sha256 } from "#kernel";
import { admit, requestFacts } from "#kernel/http";
import { graphql, textOf } from "./operation";

const ReadCalendar = graphql(`query ReadCalendar($secret: String!) { calendarFeedText(secret: $secret) }`);

/** Calendar apps send no token, so the link is the credential. Logs hold the route's pattern and never the link. */
export function serveCalendars(server: FastifyInstance, services: Services, graph: Graph): void {
  server.get<{ Params: { secret: string } }>("/calendars/:secret.ics", async (request, reply) => {
    const ctx = await admit(services, requestFacts(request), { token: null, tenantId: null });
    const { data, errors } = await graph.execute(ctx, {
      query: textOf(ReadCalendar),
      variables: { secret: request.params.secret },
    });
    if (errors?.[0]) throw Failure.fromGraphQLError(errors[0]);
    const text = String(data?.calendarFeedText);
    const etag = `"${sha256(text)}"`;
    reply.headers({ etag, "cache-control": "private, no-cache", "x-robots-tag": "noindex" });
    if (request.headers["if-none-match"]?.includes(etag)) return reply.code(304).send();
    return reply.type("text/calendar; charset=utf-8").send(text);
  });
}
