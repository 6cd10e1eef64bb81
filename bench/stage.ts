import { join } from "node:path";
import { newSession } from "./box-office";
import type { Bench, Installation, Server, Site } from "./harness";
import { hotelSql } from "./scale/seed/hotel";
import { salonSql } from "./scale/seed/salon";
import { ordersSql } from "./scale/seed/shop";
import type { World } from "./scale/world";
import { startSlowProvider } from "./slow-provider";

export const TOUR_TENANTS = 20;
export const TOURS_PER_TENANT = 100;
const RESERVATIONS = 15_000;

/**
 * A Foyer of each build, and the hand-written server on this build's database. The same Foyer takes every load that
 * it can, for its peak memory.
 */
export interface Stage {
  readonly world: World;
  /** The owner's, at every site. */
  readonly token: string;
  /** A session that every site has, and that no load buys from. */
  readonly sessionId: string;
  readonly sites: readonly Site[];
  readonly handwritten: Server;
}

export const EVENTS = `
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

/** Guests are in their rooms, and every fifth room waits to be cleaned. */
const ROOM_BOARD = `
  update stays.rooms set reservation_id = stays.id
  from (select id, row_number() over (order by id) as place from stays.reservations where status = 'checked_in') as stays
  where rooms.name = (100 + place)::text;
  update stays.rooms set status = 'dirty' where name::int % 5 = 0;
  insert into stays.housekeeping_tasks (id, tenant_id, property_id, room_id, type, status, created_at)
  select id, tenant_id, property_id, id, 'clean', 'pending', now() from stays.rooms where status = 'dirty'`;

export async function openStage(bench: Bench): Promise<Stage> {
  const now = Date.now();
  const worldOf = ({ tenantId }: Installation): World => ({ rows: RESERVATIONS, tenantId, now });
  let sessionId = "";
  const installations = await bench.seeded("stage", async (installation) => {
    const rows = [hotelSql, salonSql, ordersSql].map((sqlOf) => sqlOf(worldOf(installation)));
    sessionId = await newSession(installation);
    for (const statements of [EVENTS, TOURS, ...rows, ROOM_BOARD, "vacuum analyze"]) await installation.sql(statements);
  });
  const settings = { FOYER_STRIPE_API_URL: await startSlowProvider(bench.closers) };
  const sites = await Promise.all(installations.map((installation) => bench.startFoyer(installation, settings)));
  const [own] = installations;
  return { world: worldOf(own), token: own.token, sessionId, sites, handwritten: await startHandwritten(bench, own) };
}

export function startHandwritten(bench: Bench, { database, env }: Installation, settings = {}): Promise<Server> {
  return bench.start(`handwritten-${database}`, [join(__dirname, "baselines/handwritten.js")], { ...env, ...settings });
}
