import { randomUUID } from "node:crypto";

/** The Monday after the test clock's start. */
export const MONDAY = "2030-01-14";

export const everyDay = (open, close) =>
  Object.fromEntries(
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"].map((day) => [
      day,
      { open, close, is_closed: false },
    ]),
  );

/** A business with one service, one resource and one customer, and the REST calls that its staff make. */
export class Salon {
  static async create(app, { tenant, service = {}, resource = {}, ...options } = {}) {
    const salon = Object.assign(new Salon(), { app, tenant: tenant ?? (await app.newTenant(options)) });
    salon.service = await salon.addService(service);
    salon.resource = await salon.addResource(resource);
    salon.customer = await salon.addCustomer();
    return salon;
  }

  send(method, path, body, options = {}) {
    return this.app.rest(method, path, { token: this.tenant.token, key: randomUUID(), body, ...options });
  }

  async data(method, path, body, options) {
    const reply = await this.send(method, path, body, options);
    if (reply.status >= 300) throw new Error(`${method} ${path}: ${JSON.stringify(reply.body)}`);
    return reply.body.data;
  }

  graph(query, variables) {
    return this.app.data(query, variables, { token: this.tenant.token });
  }

  async addService(more = {}) {
    return (
      await this.data("POST", "/api/v1/services", {
        name: "Haircut",
        description: "Wash and cut",
        duration_minutes: 60,
        price_cents: 5000,
        ...more,
      })
    ).service;
  }

  async addResource(more = {}) {
    return (await this.data("POST", "/api/v1/resources", { name: "Ayu", ...more })).resource;
  }

  async addCustomer(more = {}) {
    return (
      await this.data("POST", "/api/v1/customers", {
        first_name: "Ana",
        last_name: "Lima",
        email: `ana-${randomUUID()}@example.com`,
        ...more,
      })
    ).customer;
  }

  changeService(input, id = this.service.id) {
    return this.graph(
      "mutation ($id: ID!, $input: UpdateAppointmentServiceInput!) { updateAppointmentService(id: $id, input: $input) { id } }",
      { id, input },
    );
  }

  /** `when` is an instant, or a UTC time on MONDAY. */
  book(when, { service = this.service, ...more } = {}, options = {}) {
    const start_at = when.length === 5 ? `${MONDAY}T${when}:00Z` : when;
    const end_at = new Date(Date.parse(start_at) + service.duration_minutes * 60_000).toISOString();
    return this.send(
      "POST",
      "/api/v1/bookings",
      {
        customer_id: this.customer.id,
        service_id: service.id,
        resource_id: this.resource.id,
        start_at,
        end_at,
        ...more,
      },
      options,
    );
  }

  async booked(when, more) {
    const { status, body } = await this.book(when, more);
    if (status !== 201) throw new Error(JSON.stringify(body));
    return body.data.booking;
  }

  /** A booking with a card held for it. */
  async guaranteed(when, more, card) {
    const booking = await this.booked(when, more);
    const { body } = await this.intent(booking, { payment_method_id: card });
    expect(body.data.status).toBe("succeeded");
    return { ...booking, intentId: body.data.payment_intent_id };
  }

  setStatus({ id }, status, more = {}, options = {}) {
    return this.send("PUT", `/api/v1/bookings/${id}`, { status, ...more }, options);
  }

  intent({ id, price_cents }, more = {}, options = {}) {
    return this.send("POST", "/api/payments/intent", { booking_id: id, amount_cents: price_cents, ...more }, options);
  }

  process({ id }, attendance_status, more = {}, options = {}) {
    return this.send("POST", "/api/payments/process", { booking_id: id, attendance_status, ...more }, options);
  }

  async list(query = "", options = {}) {
    return (await this.data("GET", `/api/v1/bookings?${query}`, undefined, options)).bookings;
  }

  async statusOf({ id }) {
    return (await this.list("per_page=100")).find((booking) => booking.id === id)?.status;
  }

  /** As a guest with no token sees them. */
  async slots(from = MONDAY, to = from, more = "") {
    return (
      await this.app.ok(
        "GET",
        `/api/v1/availability?service_id=${this.service.id}&start_date=${from}&end_date=${to}${more}`,
        { tenant: this.tenant.id },
      )
    ).data.slots;
  }

  revenue(query = `start_date=${MONDAY}&end_date=${MONDAY}`) {
    return this.data("GET", `/api/v1/analytics/revenue?${query}`);
  }
}
