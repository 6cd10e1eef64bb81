import { Client } from "pg";
import type { Contender } from "./measure";

const PAGES = 100;

const QUERY = `query Events($after: String) {
  events(first: 20, after: $after) {
    nodes { id name slug timezone createdAt organizer { id name slug } }
    pageInfo { endCursor }
  }
}`;

async function seed(databaseUrl: string): Promise<void> {
  const client = new Client(databaseUrl);
  await client.connect();
  await client.query(`
    insert into identity.tenants (id, slug, name, timezone, sandbox, created_at, updated_at)
    select md5('tenant' || n)::uuid, 'tenant-' || n, 'Tenant ' || n, 'UTC', true, now(), now() from generate_series(0, 199) as n;
    insert into events.events (id, tenant_id, name, slug, timezone, status, created_at, updated_at)
    select gen_random_uuid(), md5('tenant' || n % 200)::uuid, 'Event ' || n, 'event-' || n, 'UTC', 'published', now() - n * interval '1 minute', now()
    from generate_series(1, 10000) as n;
    analyze`);
  await client.end();
}

/** Pages of 20 events, each with its organiser from another subgraph. Both servers must give the same bytes. */
export async function joinContenders(
  databaseUrl: string,
  foyerUrl: string,
  handwrittenUrl: string,
): Promise<Contender[]> {
  await seed(databaseUrl);
  const pages: { after: string; expected: string }[] = [];
  for (let after = ""; pages.length < PAGES; ) {
    const expected = await (await fetch(`${handwrittenUrl}/events?after=${after}`)).text();
    pages.push({ after, expected });
    after = JSON.parse(expected).data.events.pageInfo.endCursor;
  }
  return [
    {
      name: "foyer",
      url: foyerUrl,
      exchanges: pages.map(({ after, expected }) => ({
        method: "POST",
        path: "/graphql",
        body: JSON.stringify({ query: QUERY, variables: { after } }),
        expected,
      })),
    },
    {
      name: "handwritten",
      url: handwrittenUrl,
      exchanges: pages.map(({ after, expected }) => ({ method: "GET", path: `/events?after=${after}`, expected })),
    },
  ];
}
