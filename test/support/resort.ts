import { randomUUID } from "node:crypto";
import { DAY, HOUR } from "#kernel";
import { everyDay, Salon } from "./appointments";
import { Person } from "./community";
import { openHotel } from "./hotel";
import { Show } from "./ticketing";
import { TourOperator } from "./tours";

export const KINDS = ["seat", "admission", "room", "tour", "appointment"];
export const ANA = { name: "Ana Lima", email: "ana@example.com" };

const ORDER = "id status total { amount } refunded { amount } lines { id kind amount { amount } cancelledAt }";

/** One tenant with `stock` units of each kind, priced in rupiah, and a request for one unit of each. */
export class Resort {
  static async create(app, stock) {
    const hotel = await openHotel(app, { timezone: "UTC" });
    const { tenant } = hotel;
    const show = await Show.create(app, { tenant, seats: stock, session: { currency_code: "IDR" } });

    const host = new Person(app, await app.newMember(tenant, "admin"));
    const when = { start_time: app.clock.in(20 * DAY), end_time: app.clock.in(20 * DAY + 3 * HOUR) };
    const event = await host.host({ ...when, max_attendees: stock }, { tenant: tenant.id });

    const operator = Object.assign(new TourOperator(), { app, tenant });
    const departure = { date: hotel.day(21), capacity: stock };
    const { departureId } = await operator.tourOnSale(departure, { currency: "IDR", adultPrice: 30_000_000 });

    const salon = await Salon.create(app, { tenant, resource: { working_hours: everyDay("08:00", "18:00") } });
    await salon.changeService({ currency: "IDR", price: 25_000_000, groupCapacity: stock > 1 ? stock : undefined });

    const stay = { checkIn: hotel.day(20), checkOut: hotel.day(22), adults: 2 };
    const {
      nodes: [{ roomType, rates, available }],
    } = await hotel.graph(
      "query ($input: HotelSearchInput!) { hotelAvailability(input: $input) { nodes { available roomType { id } rates { ratePlan { id } } } } }",
      { input: stay },
    );
    const stays = [];
    for (let left = available; left > stock; left -= 1) stays.push(await hotel.book(20, 22));

    const wanted = {
      seat: { sessionId: show.sessionId, quantity: 1 },
      admission: { ticketTypeId: event.ticket_types[0].id, quantity: 1 },
      room: { ...stay, roomTypeId: roomType.id, ratePlanId: rates[0].ratePlan.id },
      tour: { departureId, adults: 1 },
      appointment: {
        serviceId: salon.service.id,
        resourceId: salon.resource.id,
        startsAt: `${hotel.day(21)}T15:00:00Z`,
      },
    };
    return Object.assign(new Resort(), { app, tenant, hotel, show, host, event, operator, salon, stays, wanted });
  }

  lines(kinds = KINDS) {
    return kinds.map((kind) => ({ [kind]: this.wanted[kind] }));
  }

  checkout(lines = this.lines(), { buyer = ANA, key = randomUUID() } = {}) {
    return this.app.graphql(
      `mutation ($input: CheckoutInput!, $key: String!) { checkout(input: $input, idempotencyKey: $key) { accessToken order { ${ORDER} } } }`,
      { input: { lines, buyer }, key },
    );
  }

  /** An unpaid order, with its link's token. */
  async order(kinds, options) {
    const { data, errors } = await this.checkout(this.lines(kinds), options);
    expect(errors).toBeUndefined();
    return { ...data.checkout.order, token: data.checkout.accessToken };
  }

  pay({ id }) {
    return this.app.graphql(
      "mutation ($id: ID!, $key: String!) { payOrder(input: { orderId: $id, method: PIX }, idempotencyKey: $key) { orderStatus } }",
      { id, key: randomUUID() },
    );
  }

  async buy(kinds, options) {
    const order = await this.order(kinds, options);
    expect(await this.pay(order)).toEqual({ data: { payOrder: { orderStatus: "PAID" } } });
    return order;
  }

  async read({ id, token = this.tenant.token }, selection = ORDER) {
    return (await this.app.data(`query ($id: ID!) { order(id: $id) { ${selection} } }`, { id }, { token })).order;
  }

  /** The kinds that a newcomer could buy now. */
  async onSale() {
    const kinds = [];
    for (const kind of KINDS) {
      const quote = "query ($lines: [StockInput!]!) { quote(lines: $lines) { total { amount } } }";
      if (!(await this.app.errorCode(quote, { lines: this.lines([kind]) }))) kinds.push(kind);
    }
    return kinds;
  }
}
