import { randomUUID } from "node:crypto";
import { DAY } from "#kernel";
import { everyDay, Salon } from "./appointments";
import { Show } from "./ticketing";
import { TourOperator } from "./tours";

const LEVIES = "levies { name percent isIncluded amount { amount } }";
export const DEAL = `kind amount { amount } fee { amount } discount { amount } tax { amount } promoCode ${LEVIES}`;
const TOTALS =
  "subtotal { amount } serviceFee { amount } total { amount } discount { amount } tax { amount } promoCode";

/** Replaces each `{ amount }` with the number. */
export function plain(value) {
  if (Array.isArray(value)) return value.map(plain);
  if (value === null || typeof value !== "object") return value;
  const entries = Object.entries(value);
  if (entries.length === 1 && entries[0][0] === "amount" && typeof value.amount === "number") return value.amount;
  return Object.fromEntries(entries.map(([key, inner]) => [key, plain(inner)]));
}

/** A resort in euros with rooms at 120.00, a tour at 45.00, a show at 30.00 and a massage at 60.00. It has no tax yet. */
export class Lisbon {
  static async create(app, { rooms = 5, currency = "EUR", sandbox = true } = {}) {
    const tenant = await app.newTenant({ timezone: "Europe/Lisbon", currency, sandbox });
    const own = Object.assign(new Lisbon(), { app, tenant, currency, opened: app.clock.now() });
    const hotel = { name: "Casa do Tejo", currency, servicePercent: 0, taxPercent: 0 };
    own.hotel = await own.mutate("createHotelProperty", "CreateHotelPropertyInput", hotel, "id number");
    const names = Array.from({ length: rooms }, (_, index) => String(101 + index));
    const type = { name: "Double", maxOccupancy: 4, rooms: names };
    own.roomType = await own.mutate("createHotelRoomType", "CreateHotelRoomTypeInput", type);
    own.plan = await own.savePlan({});
    own.operator = Object.assign(new TourOperator(), { app, tenant });
    const prices = { currency, adultPrice: 4500, childPrice: 2000 };
    own.tour = await own.operator.tourOnSale({ date: own.day(21), capacity: 500 }, prices);
    own.show = await Show.create(app, { tenant, seats: 60, session: { price_cents: 3000 } });
    const service = { name: "Massage", price_cents: 6000 };
    own.salon = await Salon.create(app, { tenant, service, resource: { hours: everyDay("08:00", "20:00") } });
    return own;
  }

  day(offset) {
    return new Date(this.opened.getTime() + offset * DAY).toISOString().slice(0, 10);
  }

  /** The root field's value, as the owner unless another token, or null, is given. */
  async run(query, variables = {}, token = this.tenant.token) {
    return plain(Object.values(await this.app.data(query, variables, { token }))[0]);
  }

  /** The message of an operation that must fail. */
  async refusal(work) {
    const error = await work.then(
      () => new Error('[{"message":"It was accepted"}]'),
      (thrown) => thrown,
    );
    return JSON.parse(error.message.split("\n")[0])[0].message;
  }

  mutate(name, type, input, selection = "id") {
    return this.run(`mutation ($input: ${type}!) { ${name}(input: $input) { ${selection} } }`, { input });
  }

  /** For the `save` mutations, such as `saveTaxRule` for "TaxRule". An `id` names the one to replace. */
  save(what, { id, ...input }, selection = "id") {
    const mutation = `mutation ($id: ID, $input: ${what}Input!) { save${what}(id: $id, input: $input) { ${selection} } }`;
    return this.run(mutation, { id, input });
  }

  savePlan(more) {
    return this.save("HotelRatePlan", {
      id: this.plan?.id,
      code: "bar",
      name: "Best rate",
      baseAmount: "120",
      ...more,
    });
  }

  /** 6% within rooms, 23% within all else, and 4.00 an adult a night. */
  async addTaxes() {
    const rule = (name, kinds, more) =>
      this.save("TaxRule", { name, method: "INCLUDED", appliesTo: { kinds }, ...more });
    this.taxes = {
      rooms: await rule("IVA", ["ROOM"], { percent: 6 }),
      others: await rule("IVA", ["TOUR", "SEAT", "APPOINTMENT"], { percent: 23, onServiceFee: true, onExtras: true }),
      city: await rule("City tax", ["ROOM"], { method: "PER_ADULT_NIGHT", amount: 400, currency: this.currency }),
    };
    return this;
  }

  room(more) {
    const stay = { checkIn: this.day(20), checkOut: this.day(22), adults: 2 };
    return { room: { roomTypeId: this.roomType.id, ratePlanId: this.plan.id, ...stay, ...more } };
  }

  places(adults = 2, children = 0) {
    return { tour: { departureId: this.tour.departureId, adults, children } };
  }

  seats(quantity = 1) {
    return { seat: { sessionId: this.show.sessionId, quantity } };
  }

  massage(hour = 15, day = 21) {
    const startsAt = `${this.day(day)}T${String(hour).padStart(2, "0")}:00:00Z`;
    return { appointment: { serviceId: this.salon.service.id, resourceId: this.salon.resource.id, startsAt } };
  }

  quote(lines, promoCode, selection = `${TOTALS} lines { ${DEAL} }`) {
    const query = `query ($lines: [StockInput!]!, $promoCode: String) { quote(lines: $lines, promoCode: $promoCode) { ${selection} } }`;
    return this.run(query, { lines, promoCode }, null);
  }

  /** An unpaid order, with its link's token. */
  async order(lines, promoCode, email = `${randomUUID()}@example.com`) {
    const { accessToken: token, order } = await this.run(
      `mutation ($input: CheckoutInput!, $key: String!) { checkout(input: $input, idempotencyKey: $key) {
        accessToken order { id reference lines { id } } } }`,
      { input: { lines, promoCode, buyer: { name: "Ana Lima", email } }, key: randomUUID() },
      null,
    );
    return { ...order, token, email };
  }

  async buy(lines, promoCode, email) {
    const order = await this.order(lines, promoCode, email);
    expect((await this.operator.pay(order.id)).data.payOrder.orderStatus).toBe("PAID");
    return order;
  }

  read({ id, token }, selection = `${TOTALS} lines { ${DEAL} }`) {
    return this.run(`query ($id: ID!) { order(id: $id) { ${selection} } }`, { id }, token);
  }

  /** What the buyer gets for giving lines back. */
  async giveBack({ id, token }, lineIds) {
    const { refund } = await this.run(
      "mutation ($input: ReturnTicketsInput!, $key: String!) { returnTickets(input: $input, idempotencyKey: $key) { refund { rule amount { amount } } } }",
      { input: { orderId: id, lineIds }, key: randomUUID() },
      token,
    );
    return refund;
  }

  lineOf(bookingId, selection = DEAL) {
    return this.run(`query ($bookingId: ID!) { bookingLine(bookingId: $bookingId) { ${selection} } }`, { bookingId });
  }

  /** A reservation made at the desk. */
  reserve({ from = 20, to = 22, adults = 2, ...more } = {}, selection = "id number total { amount } folio { id }") {
    const input = {
      checkIn: this.day(from),
      checkOut: this.day(to),
      rooms: [{ roomTypeId: this.roomType.id, ratePlanId: this.plan.id, adults }],
      primaryGuest: { firstName: "Rui" },
      ...more,
    };
    return this.run(
      `mutation ($input: HotelReservationInput!, $key: String!) { createHotelReservation(input: $input, idempotencyKey: $key) { ${selection} } }`,
      { input, key: randomUUID() },
    );
  }

  /** A route of the hotel contract. */
  desk(method, path, body) {
    return this.app.ok(method, `/api/v1${path}`, { token: this.tenant.token, body, key: randomUUID() });
  }
}
