import { dateOf, eachOf, FIRST_NAMES, idSql, nowSql, pickSql, type World, wordSql } from "../world";

export const ORDERS_A_DAY = 200;
export const ORDER_TOTAL = 330_000;
export const ACTIVITIES: readonly string[] = [
  "Snorkelling Rafting Trekking Cooking Sailing Birding Diving Canyoning Temples Volcano",
  "Waterfalls Vineyards Kayaking Safari Caving Fishing Weaving Ballooning Stargazing",
].flatMap((activities) => activities.split(" "));

function everyOrder(world: World): string {
  return `${eachOf(world.rows)},
    lateral (select '${dateOf(world, 0)}T00:00Z'::timestamptz - (n + 1) * interval '24 hours' / ${ORDERS_A_DAY} as moment) as placed`;
}

/** Orders come without the lines, payments and tickets that neither their list nor their report reads. */
export function ordersSql(world: World): string {
  return `
    insert into commerce.orders (id, tenant_id, customer_id, buyer_name, buyer_email, holder, status, currency,
      subtotal, service_fee, total, refunded, policy_version, paid_at, expires_at, created_at)
    select ${idSql("order", "n")}, '${world.tenantId}', ${idSql("customer", "n")}, ${pickSql(FIRST_NAMES, "n")} || ' ' || initcap(${wordSql("n")}),
      ${wordSql("n")} || '@example.com', 'buyer-' || n, 'paid', 'IDR', 300000, 30000, ${ORDER_TOTAL}, 0, 'default',
      moment, moment + interval '10 minutes', moment
    from ${everyOrder(world)};`;
}

export function toursSql(world: World): string {
  const columns = "id, tenant_id, slug, name, description, is_active, is_featured, media, revision";
  return `
    insert into catalog.items (${columns}, created_at, updated_at)
    select ${idSql("tour", "n")}, '${world.tenantId}', ${wordSql("n")}, initcap(${wordSql("n")}) || ' ' || ${pickSql(ACTIVITIES, "n")},
      'A day with a local guide.', true, n % 100 = 0, '[]', 1, ${nowSql(world)}, ${nowSql(world)}
    from ${eachOf(world.rows)};

    insert into catalog.published_items (${columns}, variants, published_at) select ${columns}, '[]', created_at from catalog.items;`;
}

/** Channels' bookings, which arrive as often as orders do, each for a day a week later. */
export function tourBookingsSql(world: World): string {
  return `
    insert into catalog.bookings (id, tenant_id, source, reference, customer_id, customer_name, customer_email, tour_date,
      adults, children, currency, total_price, item_id, package_set_by_staff, is_overbooked, is_cancelled, is_paid, status,
      created_at, updated_at)
    select ${idSql("trip", "n")}, '${world.tenantId}', ${pickSql(["gyg", "viator", "bokun"], "n")}, 'T' || n, ${idSql("customer", "n")},
      ${pickSql(FIRST_NAMES, "n")} || ' ' || initcap(${wordSql("n")}), ${wordSql("n")} || '@example.com', moment::date + 7,
      2, 0, 'IDR', ${ORDER_TOTAL}, ${idSql("tour", "n % 100")}, false, false, false, true, 'ready', moment, moment
    from ${everyOrder(world)};`;
}
