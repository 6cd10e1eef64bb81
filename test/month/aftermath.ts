// What happens to money after a sale: at the buyer's or the seller's wish, at a provider, and at the hotel's desk.
import { Skipped } from "./business";

const LINES = "lines { id cancelledAt paid { amount } refunded { amount } }";

/** One of the latest orders that have been paid, and one of its lines that still stands. */
async function paidLine(own) {
  for (let tries = 0; tries < 5; tries++) {
    const order = own.pick(own.orders.slice(-25));
    const { paidAt, lines } = await own.resort.read(order, `paidAt ${LINES}`);
    const live = lines.filter(({ cancelledAt }) => !cancelledAt);
    if (paidAt && live.length > 0) return { ...own.pick(live), orderId: order.id, token: order.token };
  }
  throw new Skipped("no paid order");
}

const refund = (own, orderId, more) =>
  own.mutate("refundOrder", "RefundOrderInput", { orderId, reason: "OPERATIONAL_EXCEPTION", note: "Sorry", ...more });

async function owedRefund(own) {
  const items = await own.all("attentionItems", "refund { id isOwed amount { amount } }");
  return own.pick(items.flatMap(({ refund }) => (refund?.isOwed ? [refund] : [])).sort((a, b) => a.amount - b.amount));
}

async function openFolio(own, status = ["CONFIRMED", "CHECKED_IN"]) {
  const all = await own.all("hotelReservations", "id number folio { id }", `filter: { status: [${status}] }`);
  const { id, folio } = own.pick(all.sort((first, second) => first.number - second.number));
  return { id: folio.id, reservationId: id };
}

const tellOfDispute = (own, dispute, status) =>
  own.stripe.tell(own.app, "charge.dispute.updated", Object.assign(dispute, { status }));

export const AFTERMATH = {
  async "a buyer gives a line back"(own) {
    const { id, orderId, token } = await paidLine(own);
    await own.mutate("returnTickets", "ReturnTicketsInput", { orderId, lineIds: [id] }, { token });
  },
  async "staff refund a whole order"(own) {
    await refund(own, (await paidLine(own)).orderId);
  },
  async "staff give goodwill"(own) {
    const { id, orderId, paid, refunded } = await paidLine(own);
    const [goodwillFor, method] = [own.pick([id, null]), own.pick([null, null, "CASH"])];
    await refund(own, orderId, { amount: own.partOf(paid - refunded), goodwillFor, method });
  },
  async "a refund's reply is lost"(own) {
    const { id, orderId } = await paidLine(own);
    own.stripe.loseReplies = /refunds$/;
    await refund(own, orderId, { lineIds: [id] });
  },
  async "the provider turns a refund down"(own) {
    const { id, orderId } = await paidLine(own);
    [own.stripe.nextRefundStatus, own.midtrans.mood] = ["failed", "refusing"];
    await refund(own, orderId, { lineIds: [id] });
  },
  async "a refund that is owed is paid by hand"(own) {
    await own.mutate("recordRefund", "RecordRefundInput", { refundId: (await owedRefund(own)).id, method: "CASH" });
  },
  async "a refund that is owed is sent again"(own) {
    const retry = "mutation ($id: ID!, $key: String!) { retryRefund(id: $id, idempotencyKey: $key) { __typename } }";
    await own.ask(retry, { id: (await owedRefund(own)).id, key: `retry-${own.roll(1e9)}` });
  },
  async "an appointment's charge is refunded in part"(own) {
    const { id, price_cents } = own.pick(own.appointments);
    await own.ask(
      "mutation ($id: ID!, $amount: MinorUnits, $key: String!) { refundAppointment(id: $id, amount: $amount, idempotencyKey: $key) { __typename } }",
      { id, amount: own.partOf(price_cents >> 1), key: `refund-${own.roll(1e9)}` },
    );
  },
  async "someone refunds in Stripe's dashboard, with or without an event"(own) {
    const intent = own.pick(own.stripe.charges);
    const left = own.stripe.leftOf(intent);
    const made = own.stripe.refundByHand(intent, own.roll(2) ? left : own.partOf(left));
    if (own.roll(3)) await own.stripe.tell(own.app, "refund.created", made);
  },
  async "someone refunds in Midtrans's dashboard"(own) {
    const page = own.pick(own.midtrans.charges);
    await own.midtrans.tell(own.app, own.midtrans.refund(page, own.partOf(own.midtrans.leftOf(page))));
  },
  async "a payment at Midtrans is charged back or reversed"(own) {
    const { url } = own.pick(own.midtrans.charges);
    await own.midtrans.tell(own.app, own.midtrans.move(url, own.pick(["chargeback", "deny"])));
  },
  "a dispute opens": (own) => tellOfDispute(own, own.stripe.dispute(own.pick(own.stripe.charges)), "needs_response"),
  async "a dispute is won"(own) {
    await tellOfDispute(own, own.pick(own.stripe.disputes.filter(({ status }) => status !== "won")), "won");
  },
  async "a dispute is lost"(own) {
    await tellOfDispute(own, own.pick(own.stripe.disputes.filter(({ status }) => status === "needs_response")), "lost");
  },
  async "the desk cancels a stay"(own) {
    const { reservationId: id } = await openFolio(own, ["CONFIRMED"]);
    await own.mutate("cancelHotelReservation", "CancelHotelReservationInput", { id });
  },
  async "a guest's bar bill is posted, and voided if it was wrong"(own) {
    const { id } = await openFolio(own);
    const bill = { id, description: "Bar", amount: String(own.partOf(90_000)) };
    const { line } = await own.mutate("chargeHotelFolio", "HotelChargeInput", bill, { selection: "line { id }" });
    if (own.roll(3) === 0)
      await own.mutate("voidHotelCharge", "HotelVoidInput", { id, chargeId: line.id, reason: "Wrong room" });
  },
  async "a folio is discounted"(own) {
    const discount = { id: (await openFolio(own)).id, amount: String(own.partOf(40_000)), reason: "Noise" };
    await own.mutate("discountHotelFolio", "HotelAdjustmentInput", discount);
  },
  async "charges move to another folio"(own) {
    const [{ id }, payer] = [await openFolio(own), await openFolio(own)];
    const transfer = { id, toFolioId: payer.id, amount: String(own.partOf(100_000)) };
    await own.mutate("transferHotelCharges", "HotelTransferInput", transfer);
  },
};

/** The morning's round: departures settle up and leave, and most arrivals come. */
export async function workTheDesk(own, attempt) {
  const today = own.resort.day(own.today);
  const fields = "id number status checkIn checkOut folio { id balance { amount } }";
  const stays = await own.all("hotelReservations", fields, "filter: { status: [CONFIRMED, CHECKED_IN] }");
  for (const { id, status, checkIn, checkOut, folio } of stays.sort((first, second) => first.number - second.number)) {
    if (status === "CHECKED_IN" && checkOut <= today)
      await attempt("a guest settles up and leaves", async () => {
        const payment = { id: folio.id, method: "CARD", amount: String(folio.balance) };
        if (folio.balance > 0) await own.mutate("payHotelFolio", "HotelPaymentInput", payment);
        await own.mutate("checkOutHotelReservation", "HotelCheckOutInput", { id, refund: true });
      });
    if (status === "CONFIRMED" && checkIn === today && own.roll(6) > 0)
      await attempt("a guest arrives", () =>
        own.ask("mutation ($id: ID!) { checkInHotelReservation(id: $id) { id } }", { id }),
      );
  }
}
