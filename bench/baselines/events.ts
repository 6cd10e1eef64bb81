import type { FastifyInstance } from "fastify";
import type { QueryResultRow } from "pg";
import { pool, rows } from "./database";

const PAGE = 20;

function eventsAfter(cursor: string | undefined, columns: string, most: number): Promise<QueryResultRow[]> {
  const bounds = cursor
    ? JSON.parse(Buffer.from(cursor, "base64url").toString())
    : ["infinity", "00000000-0000-0000-0000-000000000000"];
  // The condition is that of Foyer's index. With another, this baseline would be slow and flatter Foyer.
  const text = `select ${columns} from events.events where status = 'published' and kind = 'seated'
    and (created_at, id) < ($1, $2) order by created_at desc, id desc limit ${most}`;
  return rows(pool, text, ...bounds);
}

function cursorOf(event: QueryResultRow | undefined): string {
  return Buffer.from(JSON.stringify([event?.created_at, event?.id])).toString("base64url");
}

export function serveEvents(app: FastifyInstance): void {
  app.get<{ Querystring: { after?: string } }>("/joined-events", async ({ query }) => {
    const events = await eventsAfter(query.after, "id, tenant_id, name, slug, timezone, created_at", PAGE);
    const tenantIds = [...new Set(events.map((event) => event.tenant_id))];
    const tenants = await rows(pool, "select id, name, slug from identity.tenants where id = any($1)", tenantIds);
    const organizers = new Map(tenants.map((tenant) => [tenant.id, tenant]));
    const nodes = events.map(({ id, name, slug, timezone, created_at, tenant_id }) => ({
      id,
      name,
      slug,
      timezone,
      createdAt: created_at,
      organizer: organizers.get(tenant_id),
    }));
    return { data: { events: { nodes, pageInfo: { endCursor: cursorOf(events.at(-1)) } } } };
  });

  app.get<{ Querystring: { cursor?: string } }>("/v1/events", async ({ query }) => {
    const columns = "id, tenant_id, name, slug, description, timezone, status, created_at, updated_at";
    const events = await eventsAfter(query.cursor, columns, PAGE + 1);
    return { data: events.slice(0, PAGE), next_cursor: events.length > PAGE ? cursorOf(events[PAGE - 1]) : null };
  });
}
