import { Buyer, expectReply, jobsDone, newSession, SEAT_PRICE, SEATS } from "./box-office";
import type { Figures, Installation } from "./harness";
import { type Stage, startHandwritten } from "./stage";
import { inTurns, ratio, type Turn } from "./turns";

const BUYERS = 64;
const SECONDS = { "warm-up": 25, measure: 7 };
/** So often, a buyer wants the seat that the one before has just asked for. */
const RIVAL_EVERY = 10;
const TOTAL_WITH_FEE = SEAT_PRICE * 1.1 + 200;

/** False if somebody else has the seat. */
async function buy(buyer: Buyer, sessionId: string, seat: number): Promise<boolean> {
  const hold = await buyer.hold(sessionId, seat);
  if (hold.status === 409) return false;
  expectReply(hold, hold.status === 201);
  const details = {
    hold_id: hold.body.hold_id,
    buyer: { name: "Ana Lima", email: `${seat}.${sessionId}@example.com` },
  };
  const order = await buyer.post<{ order_id: string; total_amount: number }>("/v1/orders", details, true);
  expectReply(order, order.status === 201 && order.body.total_amount === TOTAL_WITH_FEE);
  const card = { method: "CREDIT_CARD", card_token: "tok_visa" };
  const path = `/v1/orders/${order.body.order_id}/payments`;
  const payment = await buyer.post<{ status: string; order: { status: string } }>(path, card, true);
  expectReply(payment, payment.status === 200 && payment.body.order.status === "paid");
  return true;
}

/** Throws unless the database has one ticket and one approved payment for each sale that a buyer was told of. */
async function oversoldSeats({ sql }: Installation, sessionId: string, sold: readonly number[]): Promise<number> {
  const [stored] = await sql<{ tickets: number; seats: number }>(
    `select count(*)::int as tickets, count(distinct seat_id)::int as seats
     from events.tickets join commerce.payments using (order_id) where session_id = $1 and payments.status = 'approved'`,
    [sessionId],
  );
  if (stored?.tickets !== sold.length) throw new Error(`${sold.length} sales left ${stored?.tickets} paid tickets`);
  return sold.length - Math.min(stored.seats, new Set(sold).size);
}

/** Paid orders a minute, each turn on a session of its own. `finish` is timed with the sales. */
function rush(
  url: string,
  installation: Installation,
  finish: () => Promise<void>,
  onOversold: (seats: number) => void,
): Turn {
  return async (purpose) => {
    const sessionId = await newSession(installation);
    const sold: number[] = [];
    let [seats, tries] = [0, 0];
    const start = performance.now();
    const shop = async (buyer: Buyer): Promise<void> => {
      while (performance.now() < start + SECONDS[purpose] * 1000 && seats < SEATS) {
        const seat = ++tries % RIVAL_EVERY === 0 ? seats - 1 : seats++;
        if (await buy(buyer, sessionId, seat)) sold.push(seat);
      }
      await buyer.leave();
    };
    await Promise.all(Array.from({ length: BUYERS }, (_, index) => shop(new Buyer(url, index))));
    await finish();
    const minutes = (performance.now() - start) / 60_000;
    if (sold.length !== seats) throw new Error(`${seats} seats were wanted and ${sold.length} sold`);
    onOversold(await oversoldSeats(installation, sessionId, sold));
    return Math.round(sold.length / minutes);
  };
}

export async function measureCheckout({ bench, installation, foyer }: Stage): Promise<Figures> {
  // On Foyer's database, Foyer would run the baseline's jobs during the baseline's turns.
  const twin = await bench.newInstallation("twin");
  const handwritten = await startHandwritten(bench, twin);
  let oversold = 0;
  const count = (seats: number): void => {
    oversold += seats;
  };
  const rates = await inTurns("Hold, order and pay, in paid orders a minute", {
    foyer: rush(foyer.url, installation, () => jobsDone(installation), count),
    handwritten: rush(handwritten.url, twin, async () => {}, count),
  });
  await handwritten.stop();
  return { checkoutVsHandwritten: ratio(rates.foyer, rates.handwritten), paidOrdersPerMinute: rates, oversold };
}
