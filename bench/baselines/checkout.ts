// The rows that Foyer commits for a hold, an order and a payment, in the same transactions.
import { createHash, randomBytes, randomUUID } from "node:crypto";
import type { FastifyInstance, FastifyRequest } from "fastify";
import type { PoolClient, QueryResultRow } from "pg";
import { inTransaction, refusal, rows } from "./database";
import { postSale } from "./ledger";

interface Call {
  Params: { id: string };
  Body: QueryResultRow;
}
type Request = FastifyRequest<Call>;

const hash = (value: unknown): string => createHash("sha256").update(JSON.stringify(value)).digest("hex");
const scopeOf = ({ url, headers }: Request): string => hash([url, headers["idempotency-key"]]);

const TERMS = {
  tiers: [
    { percent: 90, hoursAhead: 168 },
    { percent: 70, hoursAhead: 48 },
  ],
  coolingOffDays: 7,
};

function partOf(type: string, amount: number): object {
  return { type, net: amount, gross: amount, levies: [], discount: 0, quantity: 1, unitPrice: amount };
}

async function one(tx: PoolClient, text: string, ...values: unknown[]): Promise<QueryResultRow> {
  const [row] = await rows(tx, text, ...values);
  if (!row) throw refusal(409, "conflict");
  return row;
}

function publish(tx: PoolClient, topic: string, tenantId: string, payload: object): Promise<unknown> {
  const text = "insert into kernel.outbox (topic, tenant_id, payload, created_at) values ($1, $2, $3, now())";
  return rows(tx, text, topic, tenantId, payload);
}

function announceOrder(tx: PoolClient, { id, tenant_id, status, total, currency }: QueryResultRow): Promise<unknown> {
  return publish(tx, "order.changed", tenant_id, { orderId: id, status, total, refunded: 0, currency });
}

function claimKey(tx: PoolClient, request: Request, tenantId: string, attemptId: string | null): Promise<unknown> {
  const text = `insert into kernel.idempotency_keys (scope, tenant_id, input_hash, attempt_id, created_at)
    values ($1, $2, $3, $4, now()) on conflict do nothing returning 1`;
  return one(tx, text, scopeOf(request), tenantId, hash(request.body), attemptId);
}

async function remember(tx: PoolClient, request: Request, result: object): Promise<object> {
  const text = "update kernel.idempotency_keys set result = $2 where scope = $1";
  await rows(tx, text, scopeOf(request), JSON.stringify(result));
  return result;
}

async function hold(tx: PoolClient, { params, body, ip }: Request): Promise<object> {
  const [{ sector, row, number }] = body.seats;
  const seat = await one(
    tx,
    `select seats.id, seats.tenant_id, coalesce(own_price, price) as price, currency
     from events.seats join events.sessions on sessions.id = session_id
     where session_id = $1 and sector = $2 and "row" = $3 and number = $4 and not blocked and status = 'published'`,
    ...[params.id, sector, row, number],
  );
  const [id, expiresAt] = [randomUUID(), new Date(Date.now() + 600_000)];
  await rows(
    tx,
    `insert into events.holds (id, tenant_id, session_id, holder, status, currency, expires_at, created_at)
     values ($1, $2, $3, $4, 'active', $5, $6, now())`,
    ...[id, seat.tenant_id, params.id, ip, seat.currency, expiresAt],
  );
  await one(
    tx,
    `insert into events.seat_claims (id, tenant_id, hold_id, session_id, seat_id, sector, "row", number, price, state, expires_at)
     values ($1, $2, $3, $4, $5, $6, $7, $8, $9, 'held', $10) on conflict do nothing returning 1`,
    ...[randomUUID(), seat.tenant_id, id, params.id, seat.id, sector, row, number, seat.price, expiresAt],
  );
  await publish(tx, "seats.changed", seat.tenant_id, {
    sessionId: params.id,
    seats: [{ id: seat.id, status: "held" }],
  });
  const items = [{ seat_id: seat.id, sector, row, number, price_cents: seat.price }];
  return { hold_id: id, status: "active", expires_at: expiresAt, currency_code: seat.currency, items };
}

async function order(tx: PoolClient, request: Request): Promise<object> {
  const [id, { hold_id, buyer }] = [randomUUID(), request.body];
  const held = await one(
    tx,
    `update events.holds set order_id = $2 from events.seat_claims as claims
     where holds.id = $1 and hold_id = holds.id and order_id is null and status = 'active' and holds.expires_at > now()
     returning claims.*, currency, holder`,
    ...[hold_id, id],
  );
  const { tenant_id, price, currency, sector, row, number } = held;
  await claimKey(tx, request, tenant_id, null);
  const customer = await one(
    tx,
    `insert into identity.customers (id, tenant_id, first_name, email, created_at, updated_at)
     values ($1, $2, $3, $4, now(), now()) on conflict on constraint customers_email_key do update set email = excluded.email returning id`,
    ...[randomUUID(), tenant_id, buyer.name, buyer.email],
  );
  const fee = Math.round(price / 10) + 200;
  const placed = await one(
    tx,
    `insert into commerce.orders (id, tenant_id, customer_id, buyer_name, buyer_email, holder, status, currency,
       subtotal, service_fee, total, refunded, policy_version, expires_at, created_at)
     values ($1, $2, $3, $4, $5, $6, 'pending_payment', $7, $8, $9, $10, 0, 'platform_default_v1', $11, now()) returning *`,
    ...[
      id,
      tenant_id,
      customer.id,
      buyer.name,
      buyer.email,
      held.holder,
      currency,
      price,
      fee,
      price + fee,
      held.expires_at,
    ],
  );
  const seat = { seatId: held.seat_id, sessionId: held.session_id, sector, row, number };
  await rows(
    tx,
    `insert into commerce.order_lines (id, tenant_id, order_id, position, kind, hold_id, description, amount, currency, seat,
       fee, parts, terms, booking_id, product_id, created_at)
     values ($1, $2, $3, 0, 'seat', $4, $5, $6, $7, $8, $9, $10, $11, $1, $12, now())`,
    ...[held.id, tenant_id, id, hold_id, `${sector} ${row}-${number}`, price, currency, seat],
    ...[fee, JSON.stringify([partOf("price", price), partOf("fee", fee)]), TERMS, held.session_id],
  );
  await announceOrder(tx, placed);
  return remember(tx, request, { ...placed, order_id: id, total_amount: placed.total, items: [seat] });
}

async function recordAttempt(tx: PoolClient, request: Request, paymentId: string): Promise<void> {
  const text = "select * from commerce.orders where id = $1 and status = 'pending_payment' for update";
  const { id, tenant_id, total, currency } = await one(tx, text, request.params.id);
  await claimKey(tx, request, tenant_id, paymentId);
  await rows(
    tx,
    `insert into commerce.payments (id, tenant_id, order_id, provider, method, status, amount, currency, sealed_instrument, check_at, created_at)
     values ($1, $2, $3, 'mock_gateway', 'credit_card', 'initiated', $4, $5, $6, now() + interval '1 minute', now())`,
    ...[paymentId, tenant_id, id, total, currency, request.body.card_token],
  );
}

async function settle(tx: PoolClient, request: Request, paymentId: string): Promise<object> {
  const paid = await one(
    tx,
    `update commerce.orders set status = 'paid', paid = total, payment_id = $2, paid_at = now()
     where id = $1 and status = 'pending_payment' and expires_at > now() returning *`,
    ...[request.params.id, paymentId],
  );
  const { id, tenant_id, buyer_name, buyer_email } = paid;
  const converted = await one(
    tx,
    `update events.holds set status = 'converted'
     where id = (select hold_id from commerce.order_lines where order_id = $1) and status = 'active' returning id`,
    id,
  );
  const sell = "update events.seat_claims set state = 'sold' where hold_id = $1 and state = 'held' returning *";
  const claim = await one(tx, sell, converted.id);
  await rows(
    tx,
    `update commerce.payments set status = 'approved', sealed_instrument = null, check_at = null, approved_at = now(), shares = $2
     where id = $1`,
    ...[paymentId, JSON.stringify([{ id: claim.id, kind: "seat", paid: paid.total }])],
  );
  await postSale(tx, paid);
  await rows(
    tx,
    `insert into events.tickets (id, tenant_id, order_id, customer_id, session_id, seat_id, sector, "row", number,
       quantity, holder_name, holder_email, qr_code, status, sold_for_start, issued_at)
     select $1, $2, $3, $4, id, $6, $7, $8, $9, 1, $10, $11, $12, 'valid', starts_at, now() from events.sessions where id = $5`,
    ...[
      claim.id,
      tenant_id,
      id,
      paid.customer_id,
      claim.session_id,
      claim.seat_id,
      claim.sector,
      claim.row,
      claim.number,
    ],
    ...[buyer_name, buyer_email, randomBytes(24).toString("base64url")],
  );
  const emailId = randomUUID();
  await rows(
    tx,
    `insert into integrations.emails (id, tenant_id, recipient, subject, sealed_text, created_at)
     values ($1, $2, $3, 'Your order', $4, now())`,
    ...[emailId, tenant_id, buyer_email, `Hello ${buyer_name}, your order is paid: ${JSON.stringify(paid)}`],
  );
  const job = "insert into kernel.outbox_jobs (id, name, payload, created_at) values ($1, 'deliver-email', $2, now())";
  await rows(tx, job, randomUUID(), { emailId });
  await publish(tx, "seats.changed", tenant_id, {
    sessionId: claim.session_id,
    seats: [{ id: claim.seat_id, status: "sold" }],
  });
  await announceOrder(tx, paid);
  return remember(tx, request, { payment_id: paymentId, status: "approved", order: { id, status: paid.status } });
}

export function serveCheckout(app: FastifyInstance): void {
  app.post<Call>("/v1/sessions/:id/holds", async (request, reply) =>
    reply.code(201).send(await inTransaction((tx) => hold(tx, request))),
  );
  app.post<Call>("/v1/orders", async (request, reply) =>
    reply.code(201).send(await inTransaction((tx) => order(tx, request))),
  );
  app.post<Call>("/v1/orders/:id/payments", async (request) => {
    const paymentId = randomUUID();
    await inTransaction((tx) => recordAttempt(tx, request, paymentId));
    return inTransaction((tx) => settle(tx, request, paymentId));
  });
}
