// The journal entries, their events and the note of an invoice to come that Foyer commits for a paid seat.
import { randomUUID } from "node:crypto";
import type { PoolClient, QueryResultRow } from "pg";
import { rows } from "./database";

const ENTRY = `
  with entry as (
    insert into books.journal_entries (id, tenant_id, currency, date, memo, source, subject_id, source_key, created_at)
    values ($1, $2, $3, greatest(current_date, books.first_open_day($2, null)), $4, $5, $6, $7, now()) returning *),
  lines as (
    insert into books.journal_lines (entry_id, tenant_id, date, currency, source, position, account_code, amount, measure, kind)
    select id, tenant_id, date, currency, source, place - 1, code, amount, measure, 'seat'
    from entry, unnest($8::text[], $9::bigint[], $10::text[]) with ordinality as given (code, amount, measure, place))
  insert into kernel.outbox (topic, tenant_id, created_at, payload)
  select 'ledger.entry_posted', tenant_id, now(), jsonb_build_object('entryId', id, 'number', number, 'date', date,
    'source', source, 'subjectId', subject_id, 'total', ($9::bigint[])[1], 'currency', currency) from entry`;

type Line = readonly [code: string, amount: number, measure: string | null];

export async function postSale(tx: PoolClient, order: QueryResultRow): Promise<void> {
  const { id, tenant_id, currency, total, subtotal, service_fee, payment_id } = order;
  const post = (source: string, key: string, lines: readonly Line[]): Promise<unknown> => {
    const columns = [0, 1, 2].map((index) => lines.map((line) => line[index]));
    return rows(tx, ENTRY, randomUUID(), tenant_id, currency, `Order ${id}: ${source}`, source, id, key, ...columns);
  };
  await post("sale", "sale", [
    ["1-1190", total, null],
    ["4-1500.seat", -subtotal, "net"],
    ["4-1590", -service_fee, "fee"],
  ]);
  await post("payment", `payment:${payment_id}`, [
    ["1-1090.mock_gateway", total, "money"],
    ["1-1190", -total, null],
  ]);
  await rows(tx, "insert into commerce.bills_due (subject_id) values ($1)", id);
}
