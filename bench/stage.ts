import { join } from "node:path";
import type { Bench, Installation, Server } from "./harness";
import { hotelSql } from "./scale/seed/hotel";
import type { World } from "./scale/world";

export const TOUR_TENANTS = 20;
export const TOURS_PER_TENANT = 100;
const RESERVATIONS = 15_000;

/** One Foyer and the hand-written server, on one database. The same Foyer takes every load, for its peak memory. */
export interface Stage {
  readonly bench: Bench;
  readonly installation: Installation;
  readonly world: World;
  readonly foyer: Server;
  readonly handwritten: Server;
}

const EVENTS = `
  insert into identity.tenants (id, slug, name, timezone, sandbox, created_at, updated_at)
  select md5('tenant' || n)::uuid, 'tenant-' || n, 'Tenant ' || n, 'UTC', true, now(), now() from generate_series(0, 199) as n;
  insert into events.events (id, tenant_id, name, slug, description, timezone, status, created_at, updated_at)
  select md5('event' || n)::uuid, md5('tenant' || n % 200)::uuid, 'Event ' || n, 'event-' || n,
    'An evening of music, number ' || n || ' of the season.', 'UTC', 'published', now() - n * interval '1 minute', now()
  from generate_series(1, 10000) as n`;

const TOURS = `
  insert into catalog.items (id, tenant_id, slug, name, description, is_active, is_featured, media, revision, created_at, updated_at)
  select md5('tour' || n)::uuid, md5('tenant' || n % ${TOUR_TENANTS})::uuid, 'tour-' || n, 'Tour ' || n,
    'A day among temples and rice fields, with lunch and a guide. Route ' || n || '.', true, n % 7 = 0,
    jsonb_build_array(jsonb_build_object('url', 'https://example.com/' || n || '.jpg', 'isCover', true, 'sortOrder', 0)), 1, now(), now()
  from generate_series(1, ${TOUR_TENANTS * TOURS_PER_TENANT}) as n;
  insert into catalog.published_items (id, tenant_id, slug, name, description, is_active, is_featured, media, revision, variants, published_at)
  select id, tenant_id, slug, name, description, is_active, is_featured, media, revision, (
    select jsonb_agg(jsonb_build_object(
      'id', md5(slug || n)::uuid, 'tenantId', tenant_id, 'itemId', id, 'position', n, 'name', (array['Shared', 'Private'])[n],
      'isActive', true, 'durationDays', n, 'currency', 'IDR', 'adultPrice', n * 450000, 'childPrice', n * 300000) order by n)
    from generate_series(1, 2) as n), now()
  from catalog.items`;

export async function openStage(bench: Bench): Promise<Stage> {
  const installation = await bench.newInstallation("stage");
  const world = { rows: RESERVATIONS, tenantId: installation.tenantId, now: Date.now() };
  for (const statements of [EVENTS, TOURS, hotelSql(world), "vacuum analyze"]) await installation.sql(statements);
  const foyer = await bench.startFoyer(installation);
  return { bench, installation, world, foyer, handwritten: await startHandwritten(bench, installation) };
}

export function startHandwritten(bench: Bench, { name, env }: Installation): Promise<Server> {
  return bench.start(`handwritten-${name}`, [join(__dirname, "baselines/handwritten.js")], env);
}
