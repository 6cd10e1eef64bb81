import type { ClientBase } from "pg";
import { type Migration, mailboxOf } from "#kernel";

const BOOKED_ADDRESSES = [
  ["commerce.orders", "buyer_email"],
  ["events.tickets", "holder_email"],
  ["catalog.bookings", "customer_email"],
  ["stays.reservations", "guest_email"],
  ["appointments.bookings", "contact_email"],
  ["identity.users", "claimed_email"],
] as const;

/** The parameters of each statement below. */
const SPELLINGS = "unnest($1::text[], $2::text[]) as spellings (stored, mailbox)";

/** Runs a statement on the column's addresses that are now spelt otherwise. One that is no address stays as it is. */
async function respell(client: ClientBase, table: string, column: string, statement: string): Promise<void> {
  const { rows } = await client.query<{ stored: string }>(
    `select distinct ${column} as stored from ${table} where ${column} ~ '[^ -~]|xn--|[.]$'`,
  );
  const changed = rows.map(({ stored }) => stored).filter((stored) => (mailboxOf(stored) ?? stored) !== stored);
  if (changed.length > 0) await client.query(statement, [changed, changed.map(mailboxOf)]);
}

/** For a column that is unique. If several rows have one mailbox, only one of them can take its spelling. */
function firstOfEach(table: string, column: string, peers: string, among = "true"): string {
  return `
    update ${table} as target set ${column} = mailbox
    from (
      select distinct on (mailbox, ${peers}) id, mailbox from ${table} join ${SPELLINGS} on stored = ${column}
      where ${among} and (mailbox, ${peers}) not in (select ${column}, ${peers} from ${table} where ${among} and ${column} = any($2))
      order by mailbox, ${peers}, created_at, id) as chosen
    where target.id = chosen.id`;
}

/** The ranks start above those in use, because a unique constraint is checked row by row. */
const CUSTOMERS = `
  update identity.customers set respelt_email = respelt, duplicate_rank = rank
  from (
    select id, spellings.mailbox as respelt,
      row_number() over (partition by tenant_id, coalesce(spellings.mailbox, email) order by number) as rank
    from identity.customers left join ${SPELLINGS} on stored = email where email = any($1) or email = any($2)) as ranked
  where customers.id = ranked.id`;

export const addressSpellings: Migration = {
  name: "1021-address-spellings",
  sql: "",
  async finish(client) {
    for (const [table, column] of BOOKED_ADDRESSES) {
      const statement = `update ${table} set ${column} = mailbox from ${SPELLINGS} where ${column} = stored`;
      await respell(client, table, column, statement);
    }
    const waiting = firstOfEach("commerce.waitlist_entries", "buyer_email", "stock_id, wish", "status = 'waiting'");
    await respell(client, "commerce.waitlist_entries", "buyer_email", waiting);
    await respell(client, "identity.users", "email", firstOfEach("identity.users", "email", "1 = 1"));
    await respell(client, "identity.customers", "email", CUSTOMERS);
    await client.query("update identity.customers set duplicate_rank = 0 where duplicate_rank = 1");
  },
};
