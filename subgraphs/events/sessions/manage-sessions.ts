import { randomUUID } from "node:crypto";
import type { z } from "zod";
import type { Managed } from "#kernel";
import {
  applyChanges,
  clearable,
  conflict,
  currencyCode,
  defineInput,
  instant,
  integer,
  invalidField,
  line,
  minorUnits,
  optional,
  scheduleActions,
  sql,
  type Transaction,
} from "#kernel";
import { Days, loadDay } from "../days/day.entity";
import { ownedWithin, type Parents } from "../shared/parents";
import { loadSession, type Session, type SessionRow, SessionStatus, Sessions } from "./session.entity";
import { countTakenSeats, passGate, requireNothingTaken } from "./taken-seats";

const name = line(200);
const capacity = integer(1, 1_000_000);

export const CreateSessionInput = defineInput("CreateSessionInput", "A new session.", {
  name: name.describe("Its name, such as Matinee."),
  startsAt: instant.describe("When it starts."),
  endsAt: instant.describe("When it ends."),
  price: minorUnits().describe("The price of a seat that has none of its own."),
  currency: optional(currencyCode).describe("An ISO 4217 code. The commercial policy's if left out."),
  capacity: capacity.describe("The most seats that may be held or sold. It may be less than the seats on the map."),
  salesStartsAt: optional(instant).describe("When sales open. On publication if left out."),
  salesEndsAt: optional(instant).describe("When sales close. At the session's end if left out."),
  status: optional(SessionStatus.input).describe("DRAFT if left out."),
});
export type CreateSessionInput = z.output<typeof CreateSessionInput>;

export const UpdateSessionInput = defineInput("UpdateSessionInput", "Changes to a session. What is left out stays.", {
  name: optional(name).describe("Its name."),
  startsAt: optional(instant).describe("When it starts. Its buyers are told of a move, and can claim a refund."),
  endsAt: optional(instant).describe("When it ends."),
  price: optional(minorUnits()).describe("The price for holds from now on."),
  currency: optional(currencyCode).describe("An ISO 4217 code. It cannot change while seats are held or sold."),
  capacity: optional(capacity).describe("Not less than the seats held and sold."),
  salesStartsAt: clearable(instant).describe("When sales open. Null clears it."),
  salesEndsAt: clearable(instant).describe("When sales close. Null clears it."),
  status: optional(SessionStatus.input).describe(
    "Whether it is on sale. CANCELLED tells its buyers, and `callOff` also refunds them.",
  ),
});
export type UpdateSessionInput = z.output<typeof UpdateSessionInput>;

function requireOrderedTimes(session: Pick<SessionRow, "startsAt" | "endsAt" | "salesStartsAt" | "salesEndsAt">): void {
  if (session.endsAt <= session.startsAt) throw invalidField("input.endsAt", "must be after the start");
  if (session.salesStartsAt && session.salesStartsAt >= (session.salesEndsAt ?? session.endsAt)) {
    throw session.salesEndsAt
      ? invalidField("input.salesEndsAt", "must be after sales open")
      : invalidField("input.salesStartsAt", "must be before the session ends");
  }
}

export async function createSession(
  tx: Transaction,
  dayId: string,
  input: CreateSessionInput,
  parents: Parents,
): Promise<Session | null> {
  const { tenantId, eventId } = ownedWithin(tx.actor, await tx.lock(Days, dayId), parents, "Event day");
  const now = tx.clock.now();
  const session: SessionRow = {
    ...input,
    id: randomUUID(),
    tenantId,
    eventId,
    dayId,
    currency: input.currency ?? (await tx.ports.salesTerms.defaults(tx, tenantId)).currency,
    seatCount: 0,
    seatPlanId: null,
    seatPlanAppliedAt: null,
    salesStartsAt: input.salesStartsAt ?? null,
    salesEndsAt: input.salesEndsAt ?? null,
    status: input.status ?? "draft",
    rescheduledAt: null,
    createdAt: now,
    updatedAt: now,
  };
  requireOrderedTimes(session);
  await tx.insert(Sessions, session);
  return loadSession(tx, session.id);
}

/** The caller's own session, with buyers kept out until the transaction ends. */
export async function lockOwnSession(tx: Transaction, id: string, parents: Parents): Promise<Managed<SessionRow>> {
  // Checked before the gate too, so that a stranger cannot stall another tenant's sales.
  ownedWithin(tx.actor, await loadSession(tx, id), parents, "Session");
  await passGate(tx, id, "organiser");
  return ownedWithin(tx.actor, await tx.lock(Sessions, id), parents, "Session");
}

export async function updateSession(
  tx: Transaction,
  id: string,
  changes: UpdateSessionInput,
  parents: Parents,
): Promise<Session | null> {
  const session = await lockOwnSession(tx, id, parents);
  const now = tx.clock.now();
  const taken = await countTakenSeats(tx, id);
  if (changes.capacity !== undefined && changes.capacity < taken) {
    throw conflict("HAS_SALES", `The capacity cannot go below the ${taken} seats that are held or sold`, { taken });
  }
  if (taken > 0 && (changes.currency ?? session.currency) !== session.currency) {
    throw conflict("HAS_SALES", "The currency cannot change while seats are held or sold", { taken });
  }
  const { startsAt = session.startsAt, status = session.status } = changes;
  // Correcting the time of a session that has already started moves nobody.
  const isMoved = startsAt.getTime() !== session.startsAt.getTime() && (startsAt > now || session.startsAt > now);
  const isDayOff = (await loadDay(tx, session.dayId))?.status === "cancelled";
  const [wasOff, isOff] = [isDayOff || session.status === "cancelled", isDayOff || status === "cancelled"];
  // Buyers hear of a move while it was off only now, so their days to decide start now.
  const isNews = isMoved || (wasOff && !isOff && session.rescheduledAt !== null);
  applyChanges(session, { ...changes, rescheduledAt: isNews ? now : undefined, updatedAt: now });
  requireOrderedTimes(session);
  for (const action of scheduleActions({ isMoved, wasOff, isOff }))
    await tx.ports.schedules.changed(tx, "seat", id, action);
  return loadSession(tx, id);
}

export async function deleteSession(tx: Transaction, id: string, parents: Parents): Promise<string> {
  const session = await lockOwnSession(tx, id, parents);
  await requireNothingTaken(tx, sql`id = ${id}`, "session");
  await tx.remove(session);
  return id;
}
