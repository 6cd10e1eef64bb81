import { randomUUID } from "node:crypto";
import { Lisbon } from "./lisbon";

const MONEY = "status paid { amount } refunded { amount } balance { amount }";
export const REFUND = "status isOwed method amount { amount }";

/** A resort whose room costs 1,210,000 minor units a night, and whose tour 300,000 for two. */
export class Shop extends Lisbon {
  static async open(app, settings) {
    const shop = Object.setPrototypeOf(await Lisbon.create(app, { rooms: 12 }), Shop.prototype);
    await shop.savePlan({ baseAmount: "12100" });
    shop.tour = await shop.operator.tourOnSale(
      { date: shop.day(21), capacity: 500 },
      { currency: "EUR", adultPrice: 150_000 },
    );
    if (settings) await shop.offer(settings);
    return shop;
  }

  offer(input) {
    return this.mutate("setPaymentSettings", "PaymentSettingsInput", input, "depositPercent");
  }

  keyed(name, type, input, selection, token) {
    const mutation = `mutation ($input: ${type}!, $key: String!) { ${name}(input: $input, idempotencyKey: $key) { ${selection} } }`;
    return this.run(mutation, { input, key: randomUUID() }, token);
  }

  async pay({ id }, more) {
    const input = { orderId: id, method: "CREDIT_CARD", cardToken: "tok_visa", ...more };
    return (await this.keyed("payOrder", "PayOrderInput", input, "payment { id status amount { amount } }", null))
      .payment;
  }

  record({ id }, amount, more, token) {
    const input = { orderId: id, method: "CASH", amount, ...more };
    return this.keyed("recordPayment", "RecordPaymentInput", input, "id status method provider", token);
  }

  async refund({ id }, more) {
    const input = { orderId: id, reason: "OPERATIONAL_EXCEPTION", ...more };
    const { refunds } = await this.keyed("refundOrder", "RefundOrderInput", input, "refunds { amount { amount } }");
    await this.app.settle();
    return refunds.map(({ amount }) => amount);
  }

  payOwed({ id }) {
    return this.mutate("recordRefund", "RecordRefundInput", { refundId: id, method: "CASH" }, REFUND);
  }

  async money(order) {
    return Object.values(await this.read(order, MONEY));
  }

  async ofLines(order, field) {
    return (await this.read(order, `lines { ${field} { amount } }`)).lines.map((line) => line[field]);
  }

  async folioOf({ id }) {
    const query = "query ($id: ID!) { order(id: $id) { reservations { folio { id number status } } } }";
    return (await this.run(query, { id })).reservations[0].folio;
  }

  async payAtDesk(order, amount) {
    const mutation =
      "mutation ($id: ID!, $amount: String!, $key: String!) { payHotelFolio(id: $id, input: { amount: $amount, method: CASH }, idempotencyKey: $key) { __typename } }";
    await this.run(mutation, {
      id: (await this.folioOf(order)).id,
      amount,
      key: randomUUID(),
    });
  }

  oneNight() {
    return this.room({ checkOut: this.day(21) });
  }
}
