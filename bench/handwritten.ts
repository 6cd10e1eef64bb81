// The baseline: Fastify and pg with two prepared statements, and no authentication, limits or logging.
import { fastify } from "fastify";
import { Pool } from "pg";

const pool = new Pool({ connectionString: process.env.DATABASE_URL, max: 10 });
const app = fastify();

app.get<{ Querystring: { after?: string } }>("/events", async ({ query: { after } }) => {
  const bounds = after
    ? JSON.parse(Buffer.from(after, "base64url").toString())
    : ["infinity", "00000000-0000-0000-0000-000000000000"];
  const { rows: events } = await pool.query({
    name: "events",
    text: `select id, tenant_id, name, slug, timezone, created_at from events.events
      where status = 'published' and kind = 'seated' and (created_at, id) < ($1, $2) order by created_at desc, id desc limit 20`,
    values: bounds,
  });
  const { rows: tenants } = await pool.query({
    name: "tenants",
    text: "select id, name, slug from identity.tenants where id = any($1)",
    values: [[...new Set(events.map((event) => event.tenant_id))]],
  });
  const organizers = new Map(tenants.map((tenant) => [tenant.id, tenant]));
  const nodes = events.map(({ id, name, slug, timezone, created_at, tenant_id }) => ({
    id,
    name,
    slug,
    timezone,
    createdAt: created_at,
    organizer: organizers.get(tenant_id),
  }));
  const last = events.at(-1);
  const endCursor = Buffer.from(JSON.stringify([last.created_at, last.id])).toString("base64url");
  return { data: { events: { nodes, pageInfo: { endCursor } } } };
});

void app.listen({ host: "127.0.0.1", port: 0 }).then((url) => console.log(url));
