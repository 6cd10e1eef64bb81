import type { z } from "zod";
import { type Actor, defineInput, id, notFound, optional, ownedOrNotFound, type TenantRow } from "#kernel";

const ParentsInput = defineInput("EventParentsInput", "The parents that an object is expected to have.", {
  eventId: optional(id).describe("Its event."),
  dayId: optional(id).describe("Its day."),
  sessionId: optional(id).describe("Its session."),
});
export type Parents = z.output<typeof ParentsInput> | undefined;

export const withinParents: z.ZodType<Parents> = optional(ParentsInput).describe(
  "For ids taken from a nested URL: the object counts as not found unless it has these parents.",
);

/** The caller's own row, if it lies under the parents that they named. */
export function ownedWithin<Row extends TenantRow>(actor: Actor, row: Row | null, parents: Parents, what: string): Row {
  const owned = ownedOrNotFound(actor, row, what);
  for (const [parent, parentId] of Object.entries(parents ?? {})) {
    if (parentId !== undefined && Reflect.get(owned, parent) !== parentId) throw notFound(what);
  }
  return owned;
}
