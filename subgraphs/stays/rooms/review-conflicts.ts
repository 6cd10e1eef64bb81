// Keeps the bookings that a hotel cannot house before staff, for as long as that is so.
import { type Context, forEachDue, MINUTE, type Schedule, sql, type Transaction, transact } from "#kernel";
import type { AttentionFinding } from "../../commerce/port";
import { propertyOf } from "../properties/find-properties";
import type { Property } from "../properties/property.entity";
import { tonightInSql } from "../shared/dates";
import { type Conflict, Conflicts } from "./conflict.entity";
import { guestsToMove, leftWithoutRoom } from "./find-conflicts";
import { OUTAGE_END } from "./outage.entity";
import { RoomTypes } from "./room.entity";

type Found = Conflict & { readonly orderId?: string | null };

/** A summary names no night, so that an item which staff have resolved is not raised again as the days pass. */
async function conflictsOf(ctx: Context, roomTypeId: string): Promise<Found[]> {
  const type = await ctx.findOne(RoomTypes, { id: roomTypeId });
  if (!type) return [];
  const property = await propertyOf(ctx, type);
  const found = new Map<string, Found>();
  const place = { tenantId: type.tenantId, roomTypeId };
  for (const { id, ref, orderId } of await leftWithoutRoom(ctx, property, type)) {
    const summary = ref && `Reservation ${ref} has no ${type.name} room for some or all of its nights`;
    found.set(id, { ...place, bookingId: id, orderId, summary });
  }
  for (const { id, ref, orderId, room } of await guestsToMove(ctx, property, type)) {
    const summary = `The guest of ${ref} is in room ${room}, which is out of order during their stay`;
    found.set(id, { ...place, bookingId: id, orderId, summary });
  }
  return [...found.values()];
}

function findingsOf(conflicts: readonly Found[]): AttentionFinding[] {
  return conflicts.flatMap(({ roomTypeId, bookingId, summary, orderId }) =>
    summary ? { key: `${roomTypeId}:${bookingId}`, summary, subjectId: bookingId, orderId } : [],
  );
}

async function review(tx: Transaction, tenantId: string, roomTypeId: string): Promise<void> {
  await tx.lockName(`room-conflicts:${roomTypeId}`);
  const [earlier, present] = [await tx.find(Conflicts, { roomTypeId }), await conflictsOf(tx, roomTypeId)];
  const told = new Map(earlier.map(({ bookingId, summary }) => [bookingId, summary]));
  if (present.length === told.size && present.every(({ bookingId, summary }) => told.get(bookingId) === summary))
    return;
  tx.write(sql`delete from stays.conflicts where room_type_id = ${roomTypeId}`);
  await tx.insertMany(Conflicts, present);
  await tx.ports.attention.replace(
    tx,
    { tenantId, kind: "booking_affected" },
    findingsOf(earlier),
    findingsOf(present),
  );
}

/** Call it after a change to the types' rooms. One that takes rooms away holds `lockRoomTypes`, so no sale is missed. */
export async function reviewConflicts(
  tx: Transaction,
  property: Property,
  roomTypeIds: readonly string[],
): Promise<void> {
  for (const roomTypeId of [...new Set(roomTypeIds)].sort()) await review(tx, property.tenantId, roomTypeId);
}

/** Notices bookings that have been moved, cancelled or paid for, and stays that have grown into their room's outage. */
export const recheckConflicts: Schedule = {
  name: "hotel-conflicts",
  everyMilliseconds: MINUTE,
  async run(ctx) {
    const due = await ctx.rows<Pick<Conflict, "tenantId" | "roomTypeId">>(sql`
      select tenant_id as "tenantId", room_type_id as "roomTypeId" from stays.conflicts
      union
      select rooms.tenant_id, room_type_id from stays.properties
        join stays.room_outages on room_outages.property_id = properties.id and ${OUTAGE_END} >= ${tonightInSql(ctx.clock.now())}
        join stays.rooms on rooms.id = room_id join stays.reservations on reservations.id = rooms.reservation_id
      where starts_on < check_out or under_way`);
    await forEachDue(ctx, due, (own, { tenantId, roomTypeId }) =>
      transact(own, (tx) => review(tx, tenantId, roomTypeId)),
    );
  },
};
