import { allocate, groupBy, type Sql, sql, sum, type Transaction } from "#kernel";
import type { Draw } from "./admission.entity";

// An event's capacity is a pool of places, and so is each of its tiers. A hold draws on both. Each pool is counted
// in several stripes, so that buyers lock different rows, and a check constraint keeps each stripe within its size.

const MOST_STRIPES = 16;
const LEAST_STRIPE_SIZE = 25;

/**
 * Sales, payments and refunds share an event's gate. It is taken alone by the host's changes, and by a buyer
 * whom no single free stripe can serve.
 */
export function passEventGate(tx: Transaction, eventId: string, mode: "exclusive" | "shared"): Promise<void> {
  return tx.lockName(`events.event:${eventId}`, mode);
}

/** Holds name their stripes, so each keeps what is `taken` of it, and the free places are spread evenly. */
export function stripeSizes(places: number, taken: readonly number[] = []): number[] {
  const stripes = Math.max(1, taken.length, Math.min(MOST_STRIPES, Math.floor(places / LEAST_STRIPE_SIZE)));
  return allocate(places - sum(taken), Array(stripes).fill(1)).map((free, stripe) => free + (taken[stripe] ?? 0));
}

/** Lays out the pools of an event that has no place taken. */
export async function resetPools(tx: Transaction, eventId: string): Promise<void> {
  tx.write(sql`delete from events.place_stripes where event_id = ${eventId}`);
  await resizePools(tx, eventId);
}

/** Fits the stripes to the event's capacity and quantities, which must cover what is taken. The caller has the gate alone. */
export async function resizePools(tx: Transaction, eventId: string): Promise<void> {
  const pools = await tx.rows<{ id: string; tenantId: string; places: number; taken: number[] }>(sql`
    select id, tenant_id as "tenantId", places,
      array(select taken from events.place_stripes where pool_id = pools.id order by stripe) as taken
    from (
      select id, tenant_id, capacity as places from events.general_admissions where id = ${eventId}
      union all
      select types.id, types.tenant_id, coalesce(quantity, capacity)
      from events.ticket_types as types join events.general_admissions as event on event.id = event_id
      where event_id = ${eventId}) as pools`);
  const stripes = pools.flatMap(({ id, tenantId, places, taken }) =>
    stripeSizes(places, taken).map((size, stripe) => ({
      tenant_id: tenantId,
      event_id: eventId,
      pool_id: id,
      stripe,
      size,
    })),
  );
  await tx.rows(sql`
    insert into events.place_stripes (tenant_id, event_id, pool_id, stripe, size, taken)
    select tenant_id, event_id, pool_id, stripe, size, 0 from json_populate_recordset(null::events.place_stripes, ${JSON.stringify(stripes)})
    on conflict (pool_id, stripe) do update set size = excluded.size`);
}

/** Locks one stripe that has room and that nobody else is using. It never waits. */
export async function drawOnFreeStripe(tx: Transaction, poolId: string, places: number): Promise<Draw | null> {
  const found = await tx.row<{ stripe: number }>(sql`
    select stripe from events.place_stripes where pool_id = ${poolId} and size - taken >= ${places}
    order by taken, stripe limit 1 for update skip locked`);
  return found && { poolId, stripe: found.stripe, places };
}

/** Gathers places from as many stripes as it takes, or returns null. The caller has the gate alone. */
export async function drawAcrossStripes(tx: Transaction, poolId: string, wanted: number): Promise<Draw[] | null> {
  const stripes = await tx.rows<{ stripe: number; room: number }>(sql`
    select stripe, size - taken as room from events.place_stripes where pool_id = ${poolId} order by room desc, stripe`);
  const draws: Draw[] = [];
  let missing = wanted;
  for (const { stripe, room } of stripes) {
    const places = Math.min(room, missing);
    if (places > 0) draws.push({ poolId, stripe, places });
    missing -= places;
  }
  return missing === 0 ? draws : null;
}

/** Takes the places (1) or gives them back (-1), locking stripes in key order. */
export async function countDraws(tx: Transaction, draws: readonly Draw[], sign: 1 | -1): Promise<void> {
  const byStripe = [...groupBy(draws, ({ poolId, stripe }) => `${poolId} ${stripe}`)].sort(([first], [second]) =>
    first < second ? -1 : 1,
  );
  for (const [, same] of byStripe) {
    await tx.rows(sql`
      update events.place_stripes set taken = taken + ${sign * sum(same.map(({ places }) => places))}
      where pool_id = ${same[0]?.poolId} and stripe = ${same[0]?.stripe}`);
  }
}

/** Puts the places of some of an event's holds back on sale. The caller has passed its gate. */
export async function freePlaces(tx: Transaction, eventId: string, which: Sql): Promise<void> {
  const freed = await tx.rows<{ draws: Draw[] }>(sql`
    update events.admission_holds set status = 'released'
    where event_id = ${eventId} and status <> 'released' and ${which} returning draws`);
  await countDraws(
    tx,
    freed.flatMap(({ draws }) => draws),
    -1,
  );
}

/** With the gate taken alone, so that a payment racing the deadline either came first or finds its places gone. */
export function freeLapsedPlaces(tx: Transaction, eventId: string): Promise<void> {
  return freePlaces(tx, eventId, sql`status = 'held' and expires_at <= ${tx.clock.now()}`);
}
