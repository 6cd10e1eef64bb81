import type { z } from "zod";
import { clearable, defineInput, id, invalidField, listOf, notFound, optional, type Transaction } from "#kernel";
import { communityEventChanged, GeneralAdmissions, loadTiersOfEvent, Tiers } from "../admission/admission.entity";
import { resizePools } from "../admission/places";
import { type Event, Events } from "../events/event.entity";
import { HostEventInput } from "./event-input";
import { asWritten, hostedEvent, lockUpcoming } from "./host-event";

const places = HostEventInput.shape.capacity;

const TierQuantityInput = defineInput("AdmissionTicketTypeQuantityInput", "A higher limit for one ticket type.", {
  ticketTypeId: id.describe("The ticket type."),
  quantity: clearable(places).describe("The most that can be sold. Null leaves only the event's capacity."),
});

export const RaiseCapacityInput = defineInput(
  "RaiseCommunityEventCapacityInput",
  "More places at a community event. What is left out stays, and nothing can be lowered.",
  {
    capacity: optional(places).describe("The most people, over all ticket types."),
    ticketTypes: optional(listOf(TierQuantityInput, 20)).describe("The types whose own limits rise."),
  },
);
export type RaiseCapacityInput = z.output<typeof RaiseCapacityInput>;

async function raiseQuantities(
  tx: Transaction,
  eventId: string,
  { ticketTypes = [] }: RaiseCapacityInput,
): Promise<void> {
  const tiers = await tx.lockAll(Tiers, { eventId }, { allowReferences: true });
  for (const [index, { ticketTypeId, quantity }] of ticketTypes.entries()) {
    const tier = tiers.find((own) => own.id === ticketTypeId);
    if (!tier) throw notFound("Ticket type");
    if (quantity === undefined) continue;
    if ((quantity ?? Infinity) < (tier.quantity ?? Infinity))
      throw invalidField(
        `input.ticketTypes.${index}.quantity`,
        tier.quantity === null ? "must be null, as the type has no limit now" : `must be at least ${tier.quantity}`,
      );
    tier.quantity = quantity;
  }
}

/** Unlike an edit, this takes nothing from those who have signed up, so it is allowed until the start. */
export async function raiseCapacity(
  tx: Transaction,
  eventId: string,
  input: RaiseCapacityInput,
): Promise<Event | null> {
  await hostedEvent(tx, eventId);
  const tierIds = (await loadTiersOfEvent(tx, eventId)).map((tier) => tier.id);
  await tx.ports.waitlists.addCapacity(tx, "admission", tierIds, async () => {
    await lockUpcoming(tx, eventId);
    const event = await tx.lock(Events, eventId, { allowReferences: true });
    const admission = await tx.lock(GeneralAdmissions, eventId, { allowReferences: true });
    if (!event || !admission) throw notFound("Event");
    const { capacity = admission.capacity } = input;
    if (capacity < admission.capacity) throw invalidField("input.capacity", `must be at least ${admission.capacity}`);
    admission.capacity = capacity;
    event.updatedAt = tx.clock.now();
    await raiseQuantities(tx, eventId, input);
    await resizePools(tx, eventId);
    tx.publish(communityEventChanged, event.tenantId, { eventId, change: "updated" });
  });
  return asWritten(tx, eventId);
}
