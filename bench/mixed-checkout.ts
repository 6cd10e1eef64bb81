import { type Outcome, outcomeOf } from "./figures";
import type { Bench, Site } from "./harness";
import { type Card, newDepartures, newSeats, purchases, type Stock } from "./purchases";
import { DAYS_AHEAD, ROOM_TYPES } from "./scale/seed/hotel";
import { dateOf, idOf, type World } from "./scale/world";
import type { Stage } from "./stage";
import { eachBuild, type Pace, type Turn } from "./turns";

const PACE: Pace = { warmUpSeconds: 4, seconds: 2.5, rounds: 3 };
const CARD: Card = { provider: "MOCK_GATEWAY", cardToken: "tok_visa" };
const DEPARTURES = 20;
const NIGHTS_ON_SALE = 250;
/** The plan's base amount, with service and tax. */
const NIGHT_PRICE = 1_089_000;

/** Single nights after the last seeded stay. The count goes on from turn to turn, so no night fills. */
function roomsOf(world: World): Stock {
  let sold = 0;
  const line = (): object => {
    const [type, night] = [sold % ROOM_TYPES, DAYS_AHEAD + 2 + (Math.floor(sold++ / ROOM_TYPES) % NIGHTS_ON_SALE)];
    const [checkIn, checkOut] = [dateOf(world, night), dateOf(world, night + 1)];
    return { room: { roomTypeId: idOf("type", type), ratePlanId: idOf("plan", 0), checkIn, checkOut, adults: 2 } };
  };
  return { price: NIGHT_PRICE, table: "stays.reservations", line };
}

function mixedPurchases(site: Site, world: World): Turn {
  const rooms = roomsOf(world);
  return purchases(site, async () => [await newSeats(site), await newDepartures(site, DEPARTURES), rooms], CARD);
}

export async function measureMixedCheckout(bench: Bench, { sites, world }: Stage): Promise<Outcome> {
  const contenders = eachBuild(sites, (site) => mixedPurchases(site, world));
  const rounds = await bench.inTurns("A seat, a tour and a room at once, in paid orders a minute", contenders, PACE);
  return outcomeOf(
    sites,
    ({ name }) => ({ mixedOrdersPerMinute: rounds.median(name) }),
    () => ({ mixedOrdersPerMinute: rounds.vsOther() }),
  );
}
