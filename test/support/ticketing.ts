import { createHmac, randomUUID } from "node:crypto";
import { DAY, HOUR } from "#kernel";

export const MOCK_SECRET = "a secret for the mock gateway";

export const seatsNumbered = (numbers) => numbers.map((number) => ({ sector: "Stalls", row: "A", number }));

/** A published session with one row of seats, and the REST calls that buyers and staff make on it. */
export class Show {
  static async create(app, { tenant, seats = 10, startsIn = 30 * DAY, session = {} } = {}) {
    const show = Object.assign(new Show(), { app, tenant: tenant ?? (await app.newTenant()) });
    const post = async (path, body) => `${path}/${(await app.ok("POST", path, { token: show.tenant.token, body })).id}`;
    show.eventPath = await post(`/v1/tenants/${show.tenant.id}/events`, { name: "Winter Jazz", status: "published" });
    show.dayPath = await post(`${show.eventPath}/days`, { date: app.clock.in(startsIn).slice(0, 10) });
    show.sessionPath = await post(`${show.dayPath}/sessions`, {
      name: "Evening",
      starts_at: app.clock.in(startsIn),
      ends_at: app.clock.in(startsIn + 2 * HOUR),
      price_cents: 5000,
      capacity: seats,
      status: "published",
      ...session,
    });
    [show.eventId, show.dayId, show.sessionId] = [show.eventPath, show.dayPath, show.sessionPath].map((path) =>
      path.split("/").at(-1),
    );
    const numbers = Array.from({ length: seats }, (_, index) => index + 1);
    show.seats = (await show.staff("POST", `${show.sessionPath}/seats`, { seats: seatsNumbered(numbers) })).body.data;
    return show;
  }

  staff(method, path, body, key) {
    return this.app.rest(method, path, { token: this.tenant.token, body, key });
  }

  hold(numbers, options = {}) {
    return this.app.rest("POST", `/v1/sessions/${this.sessionId}/holds`, {
      body: { seats: seatsNumbered(numbers) },
      ...options,
    });
  }

  async order(numbers, email = `buyer-${randomUUID()}@example.com`) {
    const { body: hold } = await this.hold(numbers);
    const order = await this.app.ok("POST", "/v1/orders", {
      key: randomUUID(),
      body: { hold_id: hold.hold_id, buyer: { name: "Ana Lima", email } },
    });
    return { ...order, holdId: hold.hold_id, link: `token=${order.access_token}&email=${encodeURIComponent(email)}` };
  }

  pay(order, cardToken = "tok_visa", key = randomUUID(), more = {}) {
    return this.app.rest("POST", `/v1/orders/${order.id}/payments`, {
      key,
      body: { method: "CREDIT_CARD", cardToken, ...more },
    });
  }

  /** A paid order, with its tickets. */
  async buy(numbers, { email, cardToken } = {}) {
    const order = await this.order(numbers, email);
    expect((await this.pay(order, cardToken)).body.status).toBe("approved");
    return { ...order, ...(await this.read(order)) };
  }

  read(order) {
    return this.app.ok("GET", `/v1/orders/${order.id}?${order.link}`);
  }

  /** The order's payments and refunds, which only the graph lists. */
  async money(order) {
    const query =
      "query ($id: ID!) { order(id: $id) { payments { id status } refunds { status reason rule amount { amount } } } }";
    return (await this.app.data(query, { id: order.id }, { token: this.tenant.token })).order;
  }

  refund(order, body = {}, key = randomUUID()) {
    return this.staff("POST", `/v1/orders/${order.id}/refunds`, { reason_code: "BUYER_REQUEST", ...body }, key);
  }

  async scan(ticket, token = this.tenant.token) {
    return this.app.ok("POST", "/v1/checkins/validate-qr", {
      token,
      body: { qr_code: ticket.qr_code, session_id: this.sessionId },
    });
  }

  async seatStatuses() {
    return (await this.staff("GET", `${this.sessionPath}/seats?limit=100`)).body.data.map(({ status }) => status);
  }

  configureProvider(input) {
    const mutation =
      "mutation ($input: ConfigurePaymentProviderInput!) { configurePaymentProvider(input: $input) { isDefault webhookUrl } }";
    return this.app.graphql(mutation, { input }, { token: this.tenant.token });
  }

  /** The mock gateway's webhook. The tenant must have been given MOCK_SECRET. */
  notify(paymentId, status, { eventId = randomUUID(), secret = MOCK_SECRET, age = 0 } = {}) {
    const raw = JSON.stringify({ provider_event_id: eventId, payment_id: paymentId, status }, null, 1);
    const timestamp = String(Math.floor((this.app.clock.now().getTime() - age) / 1000));
    const signature = createHmac("sha256", secret).update(`${timestamp}.${raw}`).digest("hex");
    return this.app.rest("POST", "/v1/payments/webhooks/mock_gateway", {
      raw,
      headers: { "x-webhook-timestamp": timestamp, "x-webhook-signature": signature },
    });
  }
}

export async function showWithWebhooks(app, options) {
  const show = await Show.create(app, options);
  await show.configureProvider({ provider: "MOCK_GATEWAY", webhookSecret: MOCK_SECRET });
  return show;
}
