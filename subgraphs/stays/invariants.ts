import { type Integrity, type Invariant, sql } from "#kernel";
import { CHART } from "./ledger/account.entity";
import { tonightInSql } from "./shared/dates";

/**
 * Rooms that are out of order or retired count, since that can happen after a fair sale. Past nights do not, nor do
 * bookings that are before staff, as they are when an allowance is lowered.
 */
const roomsWithinStock: Invariant = {
  rule: "no room type is sold beyond its rooms and its overbooking allowance",
  violations: ({ now }) => sql`
    select format('room type %s has %s rooms taken of %s on %s', types.id, taken, most, date) from (
      select room_type_id, date, count(*) as taken from (
        select property_id, room_type_id, reservation_id as booking_id, date from stays.room_nights where not released
        union all
        select property_id, room_type_id, id, check_in + night from stays.room_holds, generate_series(0, check_out - check_in - 1) as night
        where status = 'active' and expires_at > ${now} and not kept_nights ? (check_in + night)::text) as nights
      join stays.properties on properties.id = property_id
      where date >= ${tonightInSql(now)} and not exists (
        select from stays.conflicts where (conflicts.room_type_id, conflicts.booking_id) = (nights.room_type_id, nights.booking_id))
      group by room_type_id, date) as sold
    join stays.room_types as types on types.id = room_type_id
    cross join lateral (select count(*) + types.overbooking_allowance as most from stays.rooms where room_type_id = types.id) as stock
    where taken > most`,
};

const foliosMatchLedger: Invariant = {
  rule: "the folios agree with the ledger",
  violations: () => sql`
    select format('the folios of property %s are off by %s', property_id, sum(amount)) from (
      select property_id, total as amount from stays.folio_charges
      union all
      select property_id, -amount from stays.folio_payments where status = 'succeeded'
      union all
      select property_id, -amount from books.postings
      where source = 'folio' and account_code in (${CHART.guests.code}, ${CHART.deposits.code})) as amounts
    group by property_id having sum(amount) <> 0`,
};

const foliosAreInvoiced: Invariant = {
  rule: "a closed folio's invoices less its credit notes are what it was charged",
  violations: () => sql`
    select format('folio %s is off by %s', id, sum(amount)) from (
      select folio_id as id, total as amount from stays.folio_charges
      union all
      select subject_id, -total from invoices.totals) as amounts
    join stays.folios using (id) where status = 'closed' group by id having sum(amount) <> 0`,
};

/** A POS order counts whole, whether it was paid on the spot or charged to a room. */
const taxesMatchLedger: Invariant = {
  rule: "a hotel's tax accounts agree with its charges",
  violations: () => sql`
    with sales as (
      select property_id, levies, tax, tax_code from stays.folio_charges where kind <> 'pos'
      union all
      select property_id, levies, tax, null from stays.pos_orders where status = 'settled')
    select format('account %s of property %s is off by %s', account_code, property_id, sum(amount)) from (
      select property_id, "accountCode" as account_code, amount
      from sales, jsonb_to_recordset(levies) as levy ("accountCode" text, "isTax" boolean, amount bigint) where "isTax"
      union all
      select property_id, case tax_code when 'ppn' then ${CHART.ppn.code} else ${CHART.pb1.code} end, tax from sales where levies is null
      union all
      select property_id, account_code, amount from books.postings where property_id is not null and measure = 'tax') as amounts
    group by property_id, account_code having sum(amount) <> 0`,
};

/** A sale at the point of sale that is not put on a room is never invoiced. */
const revenueIsInvoiced: Invariant = {
  rule: "a property's invoices, less its credit notes, and what is not yet invoiced are its revenue with its tax",
  violations: () => sql`
    select format('property %s is off by %s, and its tax by %s', id, sum(gross), sum(tax)) from (
      select issuer_id as id, total as gross, tax from invoices.totals
      union all
      select property_id, total, tax from stays.folio_charges
      where not exists (select from invoices.charges where charge_id = folio_charges.id::text)
      union all
      select property_id, total, tax from stays.pos_orders where status = 'settled'
      union all
      select property_id, -total, -tax from stays.folio_charges where kind = 'pos'
      union all
      select property_id, amount, case measure when 'tax' then amount else 0 end from books.postings
      where property_id is not null and measure in ('net', 'fee', 'charge', 'tax')) as amounts
    join stays.properties using (id) group by id having sum(gross) <> 0 or sum(tax) <> 0`,
};

export const integrity: Integrity = {
  invariants: [roomsWithinStock, foliosMatchLedger, taxesMatchLedger, foliosAreInvoiced, revenueIsInvoiced],
  soldLines: sql`
    select order_line_id, case status when 'confirmed' then 'live' when 'cancelled' then 'cancelled' else 'spent' end
    from stays.reservations where order_line_id is not null`,
};
