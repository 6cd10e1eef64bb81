import { randomUUID } from "node:crypto";
import { DAY, later, type Seeder, type Stage } from "#kernel";
import {
  Audit,
  Book,
  Cancel,
  CheckIn,
  CheckOut,
  CreateProperty,
  CreateRoomType,
  FinishTask,
  OpenSampleHotel,
  OrderMeal,
  Pay,
  PlanRepairs,
  PostEntry,
  ReadBalance,
  ReadOutlets,
  ReadPlans,
  ReadRooms,
  ReadTasks,
  RecordBill,
  Review,
  SavePlan,
  SetBilling,
  SettleMeal,
} from "./operations";

const DAYS_OF_HISTORY = 30;
const FIRST_NAMES = ["Putri", "Liam", "Nadia", "Kenji", "Sofía", "Arif", "Chloé", "Wei", "Ingrid", "Tariq", "Олена"];
const LAST_NAMES = ["Wijaya", "Murphy", "Rahman", "Sato", "Álvarez", "Nugroho", "Lindqvist"];
const SOURCES = ["direct", "ota:booking", "direct", "ota:agoda", "phone", "ota:booking", "walk_in"];
/** Each is a room type's place in the list, and how many rooms. */
const PARTIES = [
  [0, 2],
  [1, 2],
  [0, 2],
  [2, 1],
  [0, 2],
  [1, 3],
  [0, 2],
  [3, 2],
] as const;
const COMMENTS = ["Quiet rooms and a lovely garden.", "Kind staff, though breakfast ran late.", "We will be back."];

interface House {
  readonly openedOn: string;
  readonly typeIds: readonly string[];
  readonly planIds: readonly string[];
}

interface Visit {
  readonly serial: number;
  readonly id: string;
  readonly folioId: string;
  readonly leavesOn: number;
}

function pick<Item>(items: readonly Item[], serial: number): Item {
  return items[serial % items.length] as Item;
}

function dateOf({ openedOn }: House, day: number): string {
  return later(new Date(openedOn), day * DAY)
    .toISOString()
    .slice(0, 10);
}

function guestOf(serial: number): { firstName: string; lastName: string; email: string } {
  return {
    firstName: pick(FIRST_NAMES, serial),
    lastName: pick(LAST_NAMES, serial),
    email: `guest${serial % (FIRST_NAMES.length * LAST_NAMES.length)}@example.com`,
  };
}

function nightsOf(serial: number): number {
  return pick([4, 5, 3, 5, 4, 3, 5], serial);
}

async function book(stage: Stage, house: House, serial: number, day: number): Promise<string> {
  const [type, count] = pick(PARTIES, serial);
  const room = {
    roomTypeId: pick(house.typeIds, type),
    ratePlanId: pick(house.planIds, Math.floor(serial / 3)),
    adults: 2,
  };
  const input = {
    checkIn: dateOf(house, day),
    checkOut: dateOf(house, day + nightsOf(serial)),
    rooms: Array.from({ length: count }, () => room),
    primaryGuest: guestOf(serial),
    source: pick(SOURCES, serial),
    deposit: serial % 5 === 0 ? { amount: "1000000", method: "TRANSFER" as const } : null,
  };
  return (await stage.run(Book, { input, key: randomUUID() })).createHotelReservation.id;
}

async function depart(stage: Stage, { serial, id, folioId }: Visit): Promise<void> {
  const cityLedger = serial % 20 === 7;
  if (cityLedger)
    await stage.run(SetBilling, {
      id: folioId,
      input: {
        name: "PT Lintang Travel",
        taxNumber: "11.111.111.1-111.000",
        address: "Jalan Contoh 1\nDenpasar",
        email: "accounts@lintang.example",
      },
    });
  else {
    const { hotelReservation } = await stage.run(ReadBalance, { id });
    await stage.run(Pay, {
      id: folioId,
      input: {
        amount: hotelReservation.balance.decimal,
        method: pick(["CARD", "QRIS", "CARD", "CASH"] as const, serial),
      },
      key: randomUUID(),
    });
  }
  await stage.run(CheckOut, { id, input: { cityLedger, billTo: "Lintang Travel" } });
  if (serial % 13 > 0) return;
  const { firstName: author } = guestOf(serial);
  await stage.run(Review, {
    input: { reservationId: id, author, rating: 5 - (serial % 2), comment: pick(COMMENTS, serial) },
  });
}

async function seedHistory(main: Stage): Promise<void> {
  const on = (day: number): Stage => main.at(later(main.now, (day - DAYS_OF_HISTORY) * DAY));
  const { resetHotelSandbox: hotel } = await on(0).run(OpenSampleHotel, {});
  const { hotelRatePlans } = await main.run(ReadPlans, {});
  const outlet = pick((await main.run(ReadOutlets, {})).posOutlets.nodes, 0);
  const house = {
    openedOn: hotel.today,
    typeIds: hotel.roomTypes.map(({ id }) => id),
    planIds: hotelRatePlans.nodes.map(({ id }) => id),
  };
  const lines = [
    { accountCode: "1-1020", debit: "250000000" },
    { accountCode: "3-1010", credit: "250000000" },
  ];
  await on(0).run(PostEntry, { input: { memo: "Opening capital", lines }, key: randomUUID() });

  const visits: Visit[] = [];
  let serial = 0;
  for (let day = 0; day <= DAYS_OF_HISTORY; day++) {
    const stage = on(day);
    const isToday = day === DAYS_OF_HISTORY;
    if (day > 0) await stage.run(Audit, { date: dateOf(house, day - 1) });
    for (const visit of visits.filter(({ leavesOn }) => leavesOn === day)) await depart(stage, visit);
    // Today's rooms are still to be cleaned, and today's guests still to arrive.
    for (const { id } of isToday ? [] : (await stage.run(ReadTasks, {})).housekeepingTasks.nodes)
      await stage.run(FinishTask, { id });
    for (const last = serial + 2; serial < last; serial++) {
      const id = await book(stage, house, serial, day);
      const neverArrives = serial % 41 === 20;
      if (isToday || neverArrives) continue;
      const { checkInHotelReservation } = await stage.run(CheckIn, { id });
      visits.push({ serial, id, folioId: checkInHotelReservation.folio.id, leavesOn: day + nightsOf(serial) });
    }
    const items = [
      { menuId: pick(outlet.menu, day % 3).id, qty: 2 + (day % 3) },
      { menuId: pick(outlet.menu, 3).id, qty: 2 },
    ];
    const { createPosOrder: meal } = await stage.run(OrderMeal, { input: { outletId: outlet.id, items } });
    if (!isToday)
      await stage.run(SettleMeal, {
        id: meal.id,
        input: day % 2 ? { method: "CARD" } : { method: "ROOM", folioId: visits.at(-1)?.folioId },
      });
    if (day % 7 === 0)
      await stage.run(RecordBill, {
        input: { party: "Pasar Pagi Produce", description: "Kitchen supplies for the week", amount: "1250000" },
        key: randomUUID(),
      });
  }
  for (const daysAhead of [2, 3, 5, 8, 12, 17, 23]) await book(main, house, serial++, DAYS_OF_HISTORY + daysAhead);
  await main.run(Cancel, { id: await book(main, house, serial, DAYS_OF_HISTORY + 20) });
  const { id } = pick((await main.run(ReadRooms, {})).hotelRooms.nodes, 0);
  await main.run(PlanRepairs, {
    id,
    from: dateOf(house, DAYS_OF_HISTORY + 26),
    to: dateOf(house, DAYS_OF_HISTORY + 27),
  });
}

async function seedGuesthouse(stage: Stage): Promise<void> {
  const { createHotelProperty } = await stage.run(CreateProperty, {
    input: { name: "Pousada da Maré", currency: "BRL", taxPercent: 5 },
  });
  const { createHotelRoomType: type } = await stage.run(CreateRoomType, {
    input: { name: "Quarto com varanda", rooms: ["1", "2", "3", "4", "5", "6"] },
  });
  const { saveHotelRatePlan: plan } = await stage.run(SavePlan, {
    input: { code: "flex", name: "Flexível", baseAmount: "389.90" },
  });
  await book(stage, { openedOn: createHotelProperty.today, typeIds: [type.id], planIds: [plan.id] }, 2, 10);
}

export const hotelDemo: Seeder = {
  name: "hotel",
  makesHistory: true,
  async seed(main, other) {
    await seedHistory(main);
    await seedGuesthouse(other);
  },
};
