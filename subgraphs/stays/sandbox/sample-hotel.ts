import { randomUUID } from "node:crypto";
import type { Transaction } from "#kernel";
import { saveAddon, saveChannel, savePromoCode } from "../offers/manage-offers";
import { saveMenuItem, saveOutlet, saveTable } from "../pos/manage-menu";
import { createProperty } from "../properties/manage-properties";
import { type Property, placeOf } from "../properties/property.entity";
import { saveRatePlan } from "../rates/manage-rate-plans";
import { createRoomType } from "../rooms/manage-room-types";
import { Rooms } from "../rooms/room.entity";

const ROOM_TYPES = [
  {
    floor: 1,
    count: 16,
    code: "superior",
    name: "Superior",
    description: "A queen bed, facing the garden.",
    maxOccupancy: 2,
    supplement: "0",
  },
  {
    floor: 2,
    count: 14,
    code: "deluxe",
    name: "Deluxe",
    description: "A king bed and a balcony over the rice terraces.",
    maxOccupancy: 3,
    supplement: "250000",
  },
  {
    floor: 3,
    count: 6,
    code: "family",
    name: "Family",
    description: "Two bedrooms that share a bath.",
    maxOccupancy: 5,
    supplement: "600000",
  },
  {
    floor: 4,
    count: 4,
    code: "suite",
    name: "Suite",
    description: "A sitting room and a private terrace.",
    maxOccupancy: 4,
    supplement: "1500000",
  },
];

const RATE_PLANS = [
  { code: "flex", name: "Flexible", baseAmount: "1000000", cancellationPolicy: "flex" },
  { code: "mod", name: "Moderate", baseAmount: "925000", cancellationPolicy: "mod" },
  { code: "nrr", name: "Non-refundable", baseAmount: "850000", cancellationPolicy: "nrr" },
] as const;

const MENU = [
  {
    name: "Nasi goreng",
    price: "85000",
    modifiers: [
      { name: "Fried egg", price: "10000" },
      { name: "Extra spicy", price: "0" },
    ],
  },
  { name: "Sate ayam", price: "95000" },
  { name: "Grilled snapper", price: "165000", stock: 60, lowStockAt: 5 },
  { name: "Iced tea", price: "30000" },
];

/** A 40-room hotel in rupiah that is ready to sell: no reservation, and empty books. */
export async function openSampleHotel(tx: Transaction): Promise<Property> {
  const property = await createProperty(tx, {
    name: "Puri Senja Hotel",
    currency: "IDR",
    address: "Jalan Kenanga 12\nYogyakarta 55281, Indonesia",
    email: "stay@purisenja.example",
  });
  const here = { propertyId: property.id };
  for (const { floor, count, ...details } of ROOM_TYPES) {
    const { id: roomTypeId } = await createRoomType(tx, property.id, details);
    const room = {
      ...placeOf(property),
      roomTypeId,
      floor: String(floor),
      status: "clean",
      reservationId: null,
      active: true,
    } as const;
    await tx.insertMany(
      Rooms,
      Array.from({ length: count }, (_, index) => ({
        ...room,
        id: randomUUID(),
        name: String(100 * floor + index + 1),
      })),
    );
  }
  for (const plan of RATE_PLANS) await saveRatePlan(tx, here, plan);
  await saveAddon(tx, here, { code: "breakfast", name: "Breakfast", price: "100000" });
  await saveAddon(tx, here, { code: "extra-bed", name: "Extra bed", price: "200000", nightly: true });
  await savePromoCode(tx, here, { code: "WELCOME10", percentOff: 10 });
  await saveChannel(tx, here, { source: "ota:booking", name: "Booking.com", commissionPercent: 15 });
  await saveChannel(tx, here, { source: "ota:agoda", name: "Agoda", commissionPercent: 17 });
  const { id: outletId } = await saveOutlet(tx, here, { name: "Warung Senja" });
  for (const name of ["1", "2", "3", "4"]) await saveTable(tx, undefined, { outletId, name });
  for (const item of MENU) await saveMenuItem(tx, undefined, { ...item, outletId });
  return property;
}
