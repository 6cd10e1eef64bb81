import { type Buyer, expectReply, jobsDone, newSession, SEAT_PRICE, salesRate } from "./box-office";
import { type Outcome, outcomeOf } from "./figures";
import type { Bench, Installation, Site } from "./harness";
import { type Stage, startHandwritten } from "./stage";
import { eachBuild, type Pace, type Rounds, type Turn } from "./turns";

const PACE: Pace = { warmUpSeconds: 12, seconds: 4, rounds: 5 };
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

/** Paid orders a minute, each turn on a session of its own. */
function seatSales(site: Site, finish: () => Promise<void>, onOversold: (seats: number) => void): Turn {
  return async (seconds) => {
    const sessionId = await newSession(site);
    const sold: number[] = [];
    let [seats, tries] = [0, 0];
    const shop = async (buyer: Buyer): Promise<boolean> => {
      const seat = ++tries % RIVAL_EVERY === 0 ? seats - 1 : seats++;
      const bought = await buy(buyer, sessionId, seat);
      if (bought) sold.push(seat);
      return bought;
    };
    const rate = await salesRate(site.url, seconds, shop, finish);
    if (sold.length !== seats) throw new Error(`${seats} seats were wanted and ${sold.length} sold`);
    onOversold(await oversoldSeats(site, sessionId, sold));
    return rate;
  };
}

export interface Sales {
  readonly rounds: Rounds;
  /** By a build and the baseline together. */
  oversold(build: string): number;
}

/** The baseline needs a database of its own: on Foyer's, Foyer would run its jobs during its turns. */
export async function sellSeats(
  bench: Bench,
  title: string,
  sites: readonly Site[],
  handwritten: Site,
  pace: Pace,
): Promise<Sales> {
  const oversold = new Map<string, number>();
  const countOf = (name: string): number => oversold.get(name) ?? 0;
  const counter = (name: string) => (seats: number) => oversold.set(name, countOf(name) + seats);
  const contenders = {
    ...eachBuild(sites, (site) => seatSales(site, () => jobsDone(site), counter(site.name))),
    handwritten: seatSales(handwritten, async () => {}, counter("handwritten")),
  };
  const rounds = await bench.inTurns(`${title}, in paid orders a minute`, contenders, pace);
  return { rounds, oversold: (build) => countOf(build) + countOf("handwritten") };
}

export async function measureCheckout(bench: Bench, { sites }: Stage): Promise<Outcome> {
  const twin = await bench.newInstallation("twin");
  const handwritten = { ...twin, ...(await startHandwritten(bench, twin)) };
  const { rounds, oversold } = await sellSeats(bench, "Hold, order and pay", sites, handwritten, PACE);
  return outcomeOf(
    sites,
    ({ name }) => ({
      checkoutVsHandwritten: rounds.ratio(name, "handwritten"),
      paidOrdersPerMinute: rounds.medians(name, "handwritten"),
      oversold: oversold(name),
    }),
    () => ({ paidOrdersPerMinute: rounds.vsOther() }),
  );
}
