import { createHash, createHmac, randomUUID } from "node:crypto";
import { until } from "../../testing/until";

export const EVENTS = "/v1/ingest/bookings/events";
export const TOUR_DATE = "2030-02-11";

/** A channel's event. `booking` is merged into the usual one. */
export function bookingEvent({ booking, ...more } = {}) {
  return {
    payloadVersion: "v1",
    eventType: "CREATED",
    eventTime: "2030-01-05T08:30:00Z",
    source: "GYG",
    externalBookingRef: `REF-${randomUUID()}`,
    customer: { name: "Zoë Åberg", email: "Zoe@Example.com", phone: "+46 70 000 00 00" },
    booking: { tourDate: TOUR_DATE, tourTime: "09:00", adult: 2, currency: "USD", totalPrice: 80, ...booking },
    ...more,
  };
}

/** A tenant that runs tours, with the calls that its staff, its channels and its buyers make. */
export class TourOperator {
  static async create(app, tenantOptions) {
    const operator = Object.assign(new TourOperator(), { app, tenant: await app.newTenant(tenantOptions) });
    operator.channelToken = (await app.newAccessToken(operator.tenant, ["ingest.write"], { role: "OPERATOR" })).token;
    operator.secret = (await operator.addKey()).secret;
    return operator;
  }

  /** The root field's value of an operation that the owner runs. */
  async run(query, variables) {
    return Object.values(await this.app.data(query, variables, { token: this.tenant.token }))[0];
  }

  refusal(query, variables) {
    return this.app.errorCode(query, variables, { token: this.tenant.token });
  }

  admin(method, path, body, { token = this.tenant.token, role = "ADMIN", headers } = {}) {
    return this.app.rest(method, path, { token, body, headers: { ...(role && { "x-admin-role": role }), ...headers } });
  }

  async read(path) {
    const { status, body } = await this.admin("GET", path);
    expect(status).toBe(200);
    return body.data;
  }

  addKey(input) {
    return this.run(
      "mutation ($input: CreateTourSigningKeyInput!) { createTourSigningKey(input: $input) { secret key { id } } }",
      { input: { name: "Feed", ...input } },
    );
  }

  async draft(input = {}, variant = {}) {
    const { id, slug } = await this.run(
      "mutation ($input: CreateTourInput!) { createTour(input: $input) { id slug } }",
      { input: { name: "Rice Terraces", ...input } },
    );
    const { id: variantId } = await this.run(
      "mutation ($id: ID!, $input: CreateTourVariantInput!) { createTourVariant(tourId: $id, input: $input) { id } }",
      { id, input: { name: "Shared", currency: "USD", adultPrice: 4050, childPrice: 1999, ...variant } },
    );
    return { id, slug, variantId };
  }

  editTour(id, input) {
    return this.run(
      "mutation ($id: ID!, $input: UpdateTourInput!) { updateTour(id: $id, input: $input) { hasUnpublishedChanges } }",
      { id, input },
    );
  }

  editVariant(id, input) {
    return this.run(
      "mutation ($id: ID!, $input: UpdateTourVariantInput!) { updateTourVariant(id: $id, input: $input) { id } }",
      { id, input },
    );
  }

  /** The job, once it has ended. */
  async publish(body = {}) {
    const { status, body: queued } = await this.admin("POST", "/v1/catalog/publish/jobs", body);
    expect(status).toBe(202);
    await this.app.settle();
    return this.read(`/v1/catalog/publish/jobs/${queued.data.jobId}`);
  }

  async addDeparture(variantId, input) {
    const mutation =
      "mutation ($variantId: ID!, $input: CreateTourDepartureInput!) { createTourDeparture(variantId: $variantId, input: $input) { id } }";
    return (await this.run(mutation, { variantId, input: { date: TOUR_DATE, time: "09:00", capacity: 4, ...input } }))
      .id;
  }

  /** A published tour with one departure. */
  async tourOnSale(departure, variant) {
    const tour = await this.draft({}, variant);
    await this.publish({ itemIds: [tour.id] });
    return { ...tour, departureId: await this.addDeparture(tour.variantId, departure) };
  }

  /** Signs and sends an event, or bytes. `headers` replaces signed headers after signing. */
  send(
    event,
    {
      key = randomUUID(),
      nonce = randomUUID(),
      age = 0,
      secret = this.secret,
      token = this.channelToken,
      path = EVENTS,
      query = "",
      headers,
    } = {},
  ) {
    const raw = typeof event === "string" || Buffer.isBuffer(event) ? event : JSON.stringify(event, null, 1);
    const timestamp = new Date(this.app.clock.now() - age).toISOString();
    const canonical = ["POST", path, timestamp, nonce, key, createHash("sha256").update(raw).digest("hex")].join("\n");
    return this.app.rest("POST", path + query, {
      raw,
      token,
      headers: {
        "x-signature": createHmac("sha256", secret).update(canonical).digest("hex"),
        "x-signature-algorithm": "HMAC-SHA256",
        "x-timestamp": timestamp,
        "x-nonce": nonce,
        "x-idempotency-key": key,
        ...headers,
      },
    });
  }

  /** The id of an event that must be accepted. */
  async accept(event) {
    const { status, body } = await this.send(event);
    expect([status, body.error]).toEqual([202, undefined]);
    return body.data.eventId;
  }

  async progress(eventId) {
    return (await this.app.ok("GET", `${EVENTS}/${eventId}`, { token: this.channelToken })).data;
  }

  untilEvent(eventId, processStatus) {
    return until(async () => {
      const event = await this.progress(eventId);
      return event.processStatus === processStatus && event;
    }, `an event to be ${processStatus}`);
  }

  /** Sends an event, and returns its booking once it is applied. */
  async ingest(event) {
    return this.booking((await this.untilEvent(await this.accept(event), "DONE")).result.bookingKey);
  }

  booking(key) {
    return this.read(`/v1/ops/bookings/${key}`);
  }

  bookings(query = "") {
    return this.read(`/v1/ops/bookings?${query}`);
  }

  checkout(departureId, party = { adults: 1 }) {
    return this.app.graphql(
      "mutation ($input: CheckoutInput!, $key: String!) { checkout(input: $input, idempotencyKey: $key) { accessToken order { id } } }",
      {
        input: { lines: [{ tour: { departureId, ...party } }], buyer: { name: "Ana Lima", email: "ana@example.com" } },
        key: randomUUID(),
      },
    );
  }

  pay(orderId) {
    return this.app.graphql(
      "mutation ($orderId: ID!, $key: String!) { payOrder(input: { orderId: $orderId, method: PIX }, idempotencyKey: $key) { orderStatus } }",
      { orderId, key: randomUUID() },
    );
  }

  /** A paid order with its link's token and its booking, as the buyer sees them. */
  async buy(departureId, party) {
    const { accessToken: token, order } = (await this.checkout(departureId, party)).data.checkout;
    expect((await this.pay(order.id)).data.payOrder.orderStatus).toBe("PAID");
    const read = await this.app.data("query ($id: ID!) { order(id: $id) { tourBookings { id reference } } }", order, {
      token,
    });
    return { orderId: order.id, token, booking: read.order.tourBookings[0] };
  }

  async refunds(orderId) {
    await this.app.settle();
    const { refunds } = await this.run("query ($id: ID!) { order(id: $id) { refunds { amount { amount } } } }", {
      id: orderId,
    });
    return refunds.map(({ amount }) => amount.amount);
  }

  async placesLeft(id) {
    return (await this.app.data("query ($id: ID!) { tourDeparture(id: $id) { placesLeft } }", { id })).tourDeparture
      .placesLeft;
  }
}

/** Makes the database refuse one reference's booking. Returns the fix. */
export async function poison(app, reference) {
  await app.sql(`alter table catalog.bookings add constraint poison check (reference <> '${reference}') not valid`);
  return () => app.sql("alter table catalog.bookings drop constraint poison");
}

export const waitingRetry = (app, tries) =>
  until(
    async () =>
      (await app.foyer.jobs.queueOf("process-tour-event").getDelayed()).find((job) => job.attemptsMade === tries),
    `retry ${tries}`,
  );
