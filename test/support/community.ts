import sharp from "sharp";
import { DAY, HOUR } from "#kernel";

export const MONAS = { name: "Monas", address: "Gambir, Jakarta", latitude: -6.1754, longitude: 106.8272 };

export function eventBody(app, more = {}) {
  return {
    title: "Night Market",
    description: "Stalls and songs.",
    category: "Food",
    start_time: app.clock.in(DAY),
    end_time: app.clock.in(DAY + 3 * HOUR),
    location: MONAS,
    max_attendees: 50,
    privacy: "public",
    ...(more.ticket_types || more.is_free ? {} : { is_free: false, price: 75_000 }),
    ...more,
  };
}

/** A signed-in user, and the calls that they make on the community contract. */
export class Person {
  constructor(app, user) {
    Object.assign(this, user, { app });
  }

  static async create(app, name) {
    const person = new Person(app, await app.newUser());
    if (name) await person.data("mutation ($name: String) { updateViewer(input: { name: $name }) { id } }", { name });
    return person;
  }

  static several(app, count) {
    return Promise.all(Array.from({ length: count }, () => Person.create(app)));
  }

  rest(method, path, body, options = {}) {
    return this.app.rest(method, `/api/v1${path}`, { token: this.token, body, ...options });
  }

  ok(method, path, body, options = {}) {
    return this.app.ok(method, `/api/v1${path}`, { token: this.token, body, ...options });
  }

  /** The status and the contract's code. */
  async refusal(method, path, body, options) {
    const reply = await this.rest(method, path, body, options);
    return [reply.status, reply.body?.error?.code];
  }

  data(query, variables) {
    return this.app.data(query, variables, { token: this.token });
  }

  errorCode(query, variables) {
    return this.app.errorCode(query, variables, { token: this.token });
  }

  async host(more, options) {
    return (await this.ok("POST", "/events", eventBody(this.app, more), options)).data;
  }

  order(event, quantity = 1, { type = 0, ...options } = {}) {
    return this.rest(
      "POST",
      "/tickets/purchase",
      { event_id: event.id, ticket_type_id: event.ticket_types[type].id, quantity },
      options,
    );
  }

  /** Presses a button of the sandbox page, as a browser would. */
  press(order, outcome) {
    return this.app.rest("POST", new URL(order.payment_url).pathname, {
      raw: `outcome=${outcome}`,
      headers: { "content-type": "application/x-www-form-urlencoded" },
    });
  }

  /** The ticket of a paid order. */
  async buy(event, quantity, options) {
    const { status, body: order } = await this.order(event, quantity, options);
    expect(status).toBe(200);
    if (order.payment_url) await this.press(order, "pay");
    const [{ id, qrCode }] = (await this.readOrder(order)).tickets;
    return { id, qr_code: qrCode, order_id: order.order_id };
  }

  async readOrder({ order_id: id }) {
    const query =
      "query ($id: ID!) { order(id: $id) { status seller { id } tickets { id qrCode status } payments { status provider } refunds { status amount { amount } } } }";
    return (await this.data(query, { id })).order;
  }

  post(fields, files = [], options = {}) {
    const raw = new FormData();
    for (const [name, value] of Object.entries(fields)) raw.append(name, value);
    for (const file of files) raw.append("photos[]", new Blob([file], { type: "image/jpeg" }), "photo.jpg");
    return this.rest("POST", "/posts", undefined, { raw, ...options });
  }

  async say(content, more = {}) {
    return (await this.post({ content, ...more })).body;
  }

  follow(other) {
    return this.ok("POST", `/users/${other.id}/follow`);
  }

  async feed() {
    return (await this.ok("GET", "/feed?limit=100")).data;
  }
}

/** 40 by 20 pixels, taken with the phone on its side and its location on. */
export function phonePhoto(background = "#c33") {
  return sharp({ create: { width: 40, height: 20, channels: 3, background } })
    .withExif({
      IFD3: {
        GPSLatitudeRef: "S",
        GPSLatitude: "6/1 10/1 31/1",
        GPSLongitudeRef: "E",
        GPSLongitude: "106/1 49/1 38/1",
      },
    })
    .withMetadata({ orientation: 6 })
    .jpeg()
    .toBuffer();
}
