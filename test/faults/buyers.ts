import { randomUUID } from "node:crypto";
import { setTimeout as pause } from "node:timers/promises";
import { HOUR } from "#kernel";
import { together } from "../support/races";
import { seatsNumbered } from "../support/ticketing";
import { PATIENCE } from "./patience";
import { STOCK } from "./shop";

const CHECKOUT =
  "mutation ($input: CheckoutInput!, $key: String!) { checkout(input: $input, idempotencyKey: $key) { order { id total { amount } } } }";
const PAY =
  "mutation ($input: PayOrderInput!, $key: String!) { payOrder(input: $input, idempotencyKey: $key) { orderStatus } }";
const REFUND =
  "mutation ($input: RefundOrderInput!, $key: String!) { refundOrder(input: $input, idempotencyKey: $key) { refund { id } } }";
const CARD = "pm_card_visa";
const AT_ONCE = 6;
export const REFUNDED = 1000;

class SoldOut extends Error {}

const newBuyer = () => ({ name: "Ana Lima", email: `${randomUUID()}@example.com` });

/** Clients that repeat a request with its key until it gets a definite answer, and remember what they were told. */
export class Buyers {
  orders = [];
  reservations = [];
  appointments = [];
  refunds = [];
  /** Why each request had to be repeated: a status, an error's code, or "no reply". */
  setbacks = [];

  constructor(shop) {
    this.shop = shop;
  }

  async send(path, options) {
    for (const deadline = Date.now() + PATIENCE; Date.now() < deadline; await pause(500)) {
      const reply = await this.shop.http("POST", path, options).catch(() => null);
      const code = reply?.body?.errors?.[0].extensions?.code;
      if (reply?.status < 300 && !code) return reply.body;
      if (
        code === "INVENTORY_UNAVAILABLE" ||
        (reply?.status === 409 && /UNAVAILABLE|CONFLICT/i.test(reply.bytes.toString()))
      )
        throw new SoldOut();
      if (reply?.status < 500 && !/UNAVAILABLE|INTERNAL/.test(code))
        throw new Error(`${path} answered ${reply.status}: ${reply.bytes}`);
      this.setbacks.push(String(code ?? reply?.status ?? "no reply"));
    }
    throw new Error(`${path} never got a definite answer: ${this.setbacks.at(-1)}`);
  }

  rest(path, body, token) {
    return this.send(path, { body, token, key: randomUUID() });
  }

  async mutate(query, input, token) {
    return Object.values(
      (await this.send("/graphql", { token, body: { query, variables: { input, key: randomUUID() } } })).data,
    )[0];
  }

  async checkOut(lines) {
    const { order } = await this.mutate(CHECKOUT, { lines, buyer: newBuyer() });
    expect(await this.mutate(PAY, { orderId: order.id, method: "CREDIT_CARD", cardToken: CARD })).toEqual({
      orderStatus: "PAID",
    });
    this.orders.push({ id: order.id, total: order.total.amount });
    return order.id;
  }

  async buyAllAndComplain(lines) {
    const orderId = await this.checkOut(lines);
    await this.mutate(
      REFUND,
      { orderId, reason: "OPERATIONAL_EXCEPTION", amount: REFUNDED, note: "Goodwill" },
      this.shop.tenant.token,
    );
    this.refunds.push(orderId);
  }

  async buySeatByRest({ sessionId }) {
    const hold = await this.rest(`/v1/sessions/${sessionId}/holds`, { seats: seatsNumbered([STOCK]) });
    const order = await this.rest("/v1/orders", { hold_id: hold.id, buyer: newBuyer() });
    expect(
      (await this.rest(`/v1/orders/${order.id}/payments`, { method: "CREDIT_CARD", cardToken: CARD })).status,
    ).toBe("approved");
    this.orders.push({ id: order.id, total: order.total_amount });
  }

  async reserveRoomByRest({ checkIn, checkOut }) {
    const { roomType, ratePlan, tenant } = this.shop;
    const rooms = [{ room_type_id: roomType.number, rate_plan_id: ratePlan.number, adults: 2 }];
    const primary_guest = { first_name: "Ayu", last_name: "Kartika", email: newBuyer().email };
    this.reservations.push(
      (
        await this.rest(
          "/api/v1/reservations",
          { check_in: checkIn, check_out: checkOut, rooms, primary_guest },
          tenant.token,
        )
      ).id,
    );
  }

  async bookAppointmentByRest({ serviceId, resourceId, startsAt }) {
    const { customer, tenant } = this.shop;
    const booking = {
      customer_id: customer.id,
      service_id: serviceId,
      resource_id: resourceId,
      start_at: startsAt,
      end_at: new Date(Date.parse(startsAt) + HOUR).toISOString(),
    };
    this.appointments.push((await this.rest("/api/v1/bookings", booking, tenant.token)).data.booking.id);
  }

  /** Five buyers for every four places of each kind. Returns how many of each kind they were told they had got. */
  async rush(stock) {
    const kinds = Object.keys(stock);
    const lineOf = (kind) => ({ [kind]: stock[kind] });
    const single = (kind) => [[kind], () => this.checkOut([lineOf(kind)])];
    const purchases = [
      [kinds, () => this.buyAllAndComplain(kinds.map(lineOf))],
      [["seat"], () => this.buySeatByRest(stock.seat)],
      [["room"], () => this.reserveRoomByRest(stock.room)],
      [["appointment"], () => this.bookAppointmentByRest(stock.appointment)],
      ...["admission", "tour", ...kinds, ...kinds, ...kinds].map(single),
    ];
    const got = [];
    await together(AT_ONCE, async () => {
      while (purchases.length > 0) {
        const [bought, buy] = purchases.shift();
        try {
          await buy();
          got.push(...bought);
        } catch (error) {
          if (!(error instanceof SoldOut)) throw error;
        }
      }
    });
    return got;
  }
}
