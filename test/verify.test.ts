import { Client as PostgresClient } from "pg";
import { checkInvariants } from "#kernel";
import { Show, useApp } from "#test";
import { copy, NEW_ID, RULES } from "./support/corruptions";
import { MODULES } from "./support/modules";

const app = useApp({ demo: true, env: { FOYER_WEBHOOK_ALLOW: "127.0.0.1" } });
const capture = `
  insert into commerce.payments (id, tenant_id, line_id, kind, method, status, amount, currency, created_at)
  select gen_random_uuid(), id, id, 'capture', 'credit_card', 'approved', 5, 'IDR', now() from commerce.orders order by id limit 1`;

const CORRUPTIONS = [
  [
    "no seat",
    "a second ticket",
    `drop index events.one_ticket_per_seat; ${copy("events.tickets", "seat_id is not null and status = 'valid'", `${NEW_ID}, 'qr_code', 'copy'`)}`,
  ],
  ["no event", "a small venue", "update events.general_admissions set capacity = 1"],
  ["no event", "a small ticket type", "update events.ticket_types set quantity = 0"],
  ["the counters", "reset counters", "update events.place_stripes set taken = 0"],
  ["no room type", "too few rooms", "delete from stays.rooms"],
  [
    "every journal entry",
    "a changed line",
    "update books.journal_lines set amount = amount * 2 where id = (select id from books.journal_lines limit 1)",
  ],
  ["the monthly sums", "a lost sum", "delete from books.account_months where account_code = '1-1010'"],
  [
    "the folios",
    "a lost payment",
    "delete from stays.folio_payments where number = (select min(number) from stays.folio_payments where status = 'succeeded')",
  ],
  ["a closed folio's", "a lost invoice", "delete from invoices.invoices where sequence = 1"],
  ["invoices and credit notes are numbered", "a gap", "update invoices.invoices set sequence = sequence + 1000"],
  ["a property's invoices", "an invoice with other tax", "update invoices.invoices set tax = tax + 1"],
  [
    "the tax report",
    "tax that no report has",
    "update books.journal_lines set measure = 'charge' where measure = 'tax' and source = 'pos'",
  ],
  [
    "orders' invoices",
    "an order's invoice for more",
    "update invoices.invoices set total = total + 1 where order_id is not null",
  ],
  ["orders' invoices", "sales that will never be invoiced", "delete from commerce.bills_due"],
  ["every invoice", "a changed line", "update invoices.lines set gross = gross + 1"],
  ["a hotel's tax", "tax that a charge has lost", "update stays.folio_charges set levies = '[]'"],
  ["the receivables", "a line that grew", "update commerce.order_lines set fee = fee + 1"],
  [
    "each provider's",
    "a payment that is in no journal",
    "update commerce.payments set amount = amount + 1 where amount > 0",
  ],
  [
    "the tax accounts",
    "a tax that is in no journal",
    `update commerce.order_lines set parts = jsonb_set(parts, '{0,levies}', '[{"accountCode": "2-1120", "isTax": true, "amount": 1}]')`,
  ],
  ["no departure", "a small boat", "update catalog.departures set capacity = 0"],
  [
    "no resource",
    "an overlap",
    `alter table appointments.claims drop constraint appointment_claims_apart; ${copy("appointments.claims", "true", `${NEW_ID}, 'sitting', 'other'`)}`,
  ],
  [
    "no resource",
    "a crowded group",
    `update appointments.services set group_capacity = 1; ${copy("appointments.claims", "starts_at = (select max(starts_at) from appointments.claims)")}`,
  ],
  ["every open appointment", "lost claims", "delete from appointments.claims"],
  ["every paid order", "a denied payment", "update commerce.payments set status = 'denied'"],
  [
    "nothing is charged",
    "a second payment",
    copy(
      "commerce.payments",
      "status = 'approved' and amount > 0 and order_id is not null",
      `${NEW_ID}, 'shares', '[]'::jsonb`,
    ),
  ],
  ["nothing is charged", "a second capture", `drop index commerce.one_capture_per_line; ${capture}; ${capture}`],
  ["no more is refunded", "a large refund", "update commerce.refunds set amount = amount * 100"],
  ["every order agrees", "a changed line", "update commerce.order_lines set amount = amount + 1"],
  ["every order agrees", "a lost refund", "delete from commerce.refunds"],
  ["every line agrees", "a changed fee", "update commerce.order_lines set fee = fee + 1"],
  ["every line agrees", "a changed net", "update commerce.order_lines set parts = jsonb_set(parts, '{0,net}', '1')"],
  ["every promo code", "an uncounted use", "update commerce.promo_codes set uses = uses + 1"],
  ["every paid line", "lost tickets", "delete from events.tickets"],
  ["every paid line", "cancelled tickets", "update events.tickets set status = 'cancelled'"],
  ["every paid line", "tickets for cancelled lines", "update commerce.order_lines set cancelled_at = now()"],
  [
    "every event",
    "a lost delivery",
    "delete from integrations.webhook_deliveries where number = (select max(number) from integrations.webhook_deliveries)",
  ],
];

/** The rules that fail after the statements. The checks run inside the same transaction, which is then thrown away. */
async function brokenBy(statements) {
  const session = new PostgresClient(app.databaseUrl);
  await session.connect();
  try {
    await session.query(`begin; set local session_replication_role = replica; ${statements}`);
    const joined = {
      on: () => joined,
      release() {},
      query: (query, done) => typeof query !== "string" && session.query(query, done),
    };
    const findings = await checkInvariants({ readers: { connect: async () => joined } }, app.clock, MODULES.installed);
    return findings.filter(({ violations }) => violations > 0).map(({ rule }) => rule);
  } finally {
    await session.end();
  }
}

beforeAll(async () => {
  const show = await Show.create(app);
  // Its deliveries are made and sent to this Foyer, which refuses them.
  await app.data(
    'mutation ($url: String!) { createWebhook(input: { url: $url, events: ["order.changed"] }) { secret } }',
    { url: `${app.url}/nowhere` },
    show.tenant,
  );
  await show.buy([1, 2]);
  await app.runSchedule("dispatch-webhooks");
  await app.settle();
});

test("the demo data breaks no rule", async () => {
  expect(await brokenBy("")).toEqual([]);
});

test.each(CORRUPTIONS)("'%s ...' fails on %s", async (start, _what, statements) => {
  expect(await brokenBy(statements)).toContain(RULES.find((rule) => rule.startsWith(start)));
});

test("every rule has a corruption that shows it can fail", () => {
  expect(RULES.filter((rule) => !CORRUPTIONS.some(([start]) => rule.startsWith(start)))).toEqual([]);
});
