import type { z } from "zod";
import type { Transaction } from "#kernel";
import { applyChanges, defineInput, instant, notFound } from "#kernel";
import { communityEventChanged, GeneralAdmissions } from "../admission/admission.entity";
import type { Event } from "../events/event.entity";
import { asWritten, hostedEvent, lockUpcoming, requireGoodTimes } from "./host-event";

export const MoveEventInput = defineInput("MoveCommunityEventInput", "Another time for an event.", {
  startsAt: instant.describe("When it starts."),
  endsAt: instant.describe("When it ends."),
});
export type MoveEventInput = z.output<typeof MoveEventInput>;

export async function moveEvent(
  tx: Transaction,
  id: string,
  { startsAt, endsAt }: MoveEventInput,
): Promise<Event | null> {
  const { id: eventId, tenantId } = await hostedEvent(tx, id);
  requireGoodTimes(tx, { startsAt, endsAt });
  await lockUpcoming(tx, eventId);
  const admission = await tx.lock(GeneralAdmissions, eventId);
  if (!admission) throw notFound("Event");

  const isMoved = startsAt.getTime() !== admission.startsAt.getTime();
  applyChanges(admission, { startsAt, endsAt, rescheduledAt: isMoved ? tx.clock.now() : undefined });
  tx.publish(communityEventChanged, tenantId, { eventId, change: "updated" });
  if (isMoved) await tx.ports.schedules.changed(tx, "admission", eventId, "moved");
  return asWritten(tx, eventId);
}
