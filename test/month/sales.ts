// Ways to sell and be paid. Each takes the business, and throws `Skipped` if it could not happen.
import { randomUUID } from "node:crypto";
import { MINUTE } from "#kernel";
import { VISA } from "../support/stripe-shop";
import { Skipped } from "./business";

const PAID = "orderStatus payment { id status nextAction { url } }";

const GOODS = {
  room: (own, from = own.today + 1 + own.roll(9)) =>
    own.resort.room({ checkIn: own.resort.day(from), checkOut: own.resort.day(from + 1 + own.roll(3)) }),
  tour: (own) => own.resort.places(1 + own.roll(3), own.roll(2)),
  seats: (own) => own.resort.seats(1 + own.roll(3)),
  massage: (own) => own.resort.massage(8 + own.roll(11), own.today + 1 + own.roll(12)),
  fair: (own) => ({ admission: { ticketTypeId: own.fair.ticket_types[0].id, quantity: 1 + own.roll(2) } }),
};

async function order(own, more = {}) {
  const kinds = new Set(Array.from({ length: 1 + own.roll(3) }, () => own.pick(Object.keys(GOODS))));
  const lines = [...kinds].map((kind) => ({ ...GOODS[kind](own), extras: own.pick([[], [], [{ code: "gift" }]]) }));
  const buyer = { name: "Ana Lima", email: own.member.email };
  const input = { lines, buyer, promoCode: own.pick([null, null, "TEN", "FIXED"]), ...more };
  const selection = "accessToken order { id total { amount } }";
  const placed = await own.mutate("checkout", "CheckoutInput", input, { selection, token: own.member.token });
  own.orders.push({ ...placed.order, token: placed.accessToken });
  return own.orders.at(-1);
}

const pay = (own, { id, token }, more, key) =>
  own.mutate("payOrder", "PayOrderInput", { orderId: id, ...more }, { selection: PAID, token, key });
const BY_CARD = { method: "CREDIT_CARD", provider: "STRIPE", cardToken: VISA };

async function pageAtMidtrans(own, bought) {
  return (await pay(own, bought, { method: "PAYMENT_PAGE", provider: "MIDTRANS" })).payment.nextAction.url;
}

function takeAtDesk(own, what, amount) {
  const method = own.pick(["CASH", "CARD_TERMINAL", "BANK_TRANSFER"]);
  return own.mutate("recordPayment", "RecordPaymentInput", { ...what, method, amount });
}

async function withBalance(own) {
  for (const earlier of own.orders.toReversed().filter(({ hasDeposit }) => hasDeposit)) {
    const { balance } = await own.resort.read(earlier, "balance { amount }");
    if (balance > 0) return { ...earlier, balance };
    earlier.hasDeposit = false;
  }
  throw new Skipped("no order has a balance");
}

async function bookAtDesk(own) {
  const { startsAt } = own.resort.massage(8 + own.roll(11), own.today + 1).appointment;
  const { status, body } = await own.resort.salon.book(startsAt);
  if (status !== 201) throw new Skipped(JSON.stringify(body));
  return body.data.booking;
}

const ignoring = (work) => work.catch((error) => (error instanceof Skipped ? null : Promise.reject(error)));

export const SALES = {
  async "a card is charged, twice clicked"(own) {
    const [bought, key] = [await order(own), randomUUID()];
    await Promise.all([pay(own, bought, BY_CARD, key), ignoring(pay(own, bought, BY_CARD, key))]);
  },
  async "a card is declined, and another is charged"(own) {
    const bought = await order(own);
    await pay(own, bought, { ...BY_CARD, cardToken: "pm_card_chargeDeclinedInsufficientFunds" });
    await pay(own, bought, BY_CARD);
  },
  async "a buyer pays on Stripe's page"(own) {
    const page = { method: "PAYMENT_PAGE", provider: "STRIPE", returnUrl: "https://shop.example/done" };
    const { session } = own.stripe.payOnPage((await pay(own, await order(own), page)).payment.nextAction.url);
    await own.stripe.tell(own.app, "checkout.session.completed", session);
  },
  async "a buyer pays at Midtrans, which says so twice"(own) {
    const url = await pageAtMidtrans(own, await order(own));
    const notice = own.midtrans.settle(url, own.pick(["gopay", "bank_transfer", "dana"]));
    await Promise.all([own.midtrans.tell(own.app, notice), own.midtrans.tell(own.app, notice)]);
  },
  async "a buyer pays at Midtrans, and no notice comes"(own) {
    own.midtrans.settle(await pageAtMidtrans(own, await order(own)), "gopay");
  },
  async "money comes after the order has expired"(own) {
    const url = await pageAtMidtrans(own, await order(own));
    own.app.clock.advance(20 * MINUTE);
    await own.app.runSchedule("expire-orders");
    await own.midtrans.tell(own.app, own.midtrans.settle(url, "gopay"));
  },
  async "Stripe charges a card, its reply is lost, and the server restarts"(own) {
    const [bought, key] = [await order(own), randomUUID()];
    own.stripe.loseReplies = /confirm$/;
    await ignoring(pay(own, bought, BY_CARD, key));
    await own.app.restart();
    own.stripe.mend();
    if (own.roll(2)) await pay(own, bought, BY_CARD, key);
  },
  async "Stripe fails, and the buyer tries again"(own) {
    const bought = await order(own);
    own.stripe.failRequests = /payment_intents$/;
    await ignoring(pay(own, bought, BY_CARD));
    own.stripe.mend();
    await pay(own, bought, BY_CARD);
  },
  "an order is never paid": order,
  async "a deposit is paid"(own) {
    const bought = await order(own);
    await pay(own, bought, { ...BY_CARD, deposit: true });
    bought.hasDeposit = true;
  },
  async "a balance is paid by its link"(own) {
    await pay(own, await withBalance(own), BY_CARD);
  },
  async "some of a balance is paid at the desk"(own) {
    const { id, balance } = await withBalance(own);
    await takeAtDesk(own, { orderId: id }, own.partOf(balance));
  },
  async "a transfer arrives, perhaps short"(own) {
    const bought = await order(own, { payByTransfer: true });
    await takeAtDesk(own, { orderId: bought.id }, own.roll(2) ? bought.total : own.partOf(bought.total));
    bought.hasDeposit = true;
  },
  async "a card is held for an appointment, and charged"(own) {
    const { salon } = own.resort;
    const booking = await bookAtDesk(own);
    await salon.intent(booking, { payment_method_id: VISA });
    expect((await salon.process(booking, "attended")).status).toBe(200);
    own.appointments.push(booking);
  },
  async "an appointment is paid at the desk"(own) {
    const { id, price_cents } = await bookAtDesk(own);
    await takeAtDesk(own, { bookingId: id }, own.roll(2) ? price_cents : own.partOf(price_cents));
  },
  async "a room is booked at the desk, with something down"(own) {
    const { checkIn, checkOut, ...room } = GOODS.room(own).room;
    const input = { checkIn, checkOut, rooms: [room], primaryGuest: { firstName: "Rui" } };
    const { folio } = await own.mutate("createHotelReservation", "HotelReservationInput", input, {
      selection: "folio { id }",
    });
    await own.mutate("payHotelFolio", "HotelPaymentInput", { id: folio.id, method: "CASH", amount: "50000" });
  },
};
