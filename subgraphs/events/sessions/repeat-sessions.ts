import { randomUUID } from "node:crypto";
import type { z } from "zod";
import {
  addDays,
  defineInput,
  id,
  instantIn,
  integer,
  invalidField,
  later,
  MINUTE,
  optional,
  type Repeat,
  type Repeated,
  RepeatRuleInput,
  type RowOf,
  repeatsOf,
  sql,
  summaryOfRepeats,
  type Transaction,
} from "#kernel";
import { Days } from "../days/day.entity";
import { Events, ownSeatedEvent } from "../events/event.entity";
import { addPlannedSeats, planToUse, requirePlanCurrency, requireRoomForCopies } from "../seat-plans/copy-seats";
import { CreateSessionInput } from "./manage-sessions";
import { type SessionRow, SessionStatus, Sessions } from "./session.entity";

/** Bounds how long one mutation runs. */
const MOST_NEW_SEATS = 400_000;

const { name, price, currency, capacity } = CreateSessionInput.shape;

export const RepeatSessionsInput = defineInput("RepeatSessionsInput", "Many sessions of one event.", {
  rule: RepeatRuleInput.describe("When they start, in the event's zone."),
  seatPlanId: id.describe("The plan that each takes its seats from."),
  name: name.describe("The name of each, such as Evening."),
  durationMinutes: integer(1, 10_080).describe("How long each lasts, whatever the clocks do meanwhile."),
  price,
  currency: currency.describe("An ISO 4217 code. The plan's if left out."),
  capacity: optional(capacity).describe("The most seats of each that may be held or sold. All the plan's if left out."),
  salesOpenDaysBefore: optional(integer(1, 731)).describe(
    "Sales open so many days before each, at its time of day. On publication if left out.",
  ),
  salesCloseMinutesBefore: optional(integer(0, 525_600)).describe(
    "Sales close so long before each starts. At its end if left out.",
  ),
  status: SessionStatus.input.describe("To look them over before they sell, make them PUBLISHED in a draft event."),
});
export type RepeatSessionsInput = z.output<typeof RepeatSessionsInput>;

type Day = RowOf<typeof Days>;
type Times = Pick<SessionRow, "startsAt" | "endsAt" | "salesStartsAt" | "salesEndsAt">;

function timesOf({ date, time, startsAt }: Repeat, input: RepeatSessionsInput, zone: string): Times {
  const { salesOpenDaysBefore: opens, salesCloseMinutesBefore: closes } = input;
  const salesStartsAt = opens === undefined ? null : instantIn(addDays(date, -opens), time, zone);
  const salesEndsAt = closes === undefined ? null : later(startsAt, -closes * MINUTE);
  if (salesStartsAt && salesEndsAt && salesEndsAt <= salesStartsAt)
    throw invalidField("input.salesCloseMinutesBefore", "must close sales after they open");
  return { startsAt, endsAt: later(startsAt, input.durationMinutes * MINUTE), salesStartsAt, salesEndsAt };
}

/** The event's days in the range, by date. `createSession` locks its day too, so no session is added unseen. */
async function lockDays(tx: Transaction, eventId: string, from: string, to: string): Promise<Map<string, Day>> {
  const days = await tx.rows<Day>(sql`
    select ${Days.columns} from events.days where event_id = ${eventId} and date between ${from} and ${to}
    order by id for no key update`);
  return new Map(days.map((day) => [day.date, day]));
}

/** A second session at one start would sell the same seats twice. */
async function withClashes(
  tx: Transaction,
  eventId: string,
  repeats: readonly Repeat[],
  days: ReadonlyMap<string, Day>,
): Promise<Repeat[]> {
  const existing = await tx.rows<{ startsAt: Date }>(sql`
    select starts_at as "startsAt" from events.sessions
    where event_id = ${eventId} and starts_at between ${repeats[0]?.startsAt} and ${repeats.at(-1)?.startsAt}`);
  const starts = new Set(existing.map(({ startsAt }) => startsAt.getTime()));
  return repeats.map((repeat) => {
    if (repeat.skipped) return repeat;
    if (starts.has(repeat.startsAt.getTime())) return { ...repeat, skipped: "exists" };
    return days.get(repeat.date)?.status === "cancelled" ? { ...repeat, skipped: "day_called_off" } : repeat;
  });
}

export async function repeatSessions(tx: Transaction, eventId: string, input: RepeatSessionsInput): Promise<Repeated> {
  const { tenantId, timezone } = ownSeatedEvent(tx, await tx.lock(Events, eventId, { allowReferences: true }));
  const plan = await planToUse(tx, input.seatPlanId);
  const { rule, currency = plan.currency, capacity = plan.seatCount } = input;
  requirePlanCurrency(plan, currency);
  const now = tx.clock.now();
  const all = repeatsOf(rule, timezone, now, "input.rule");
  const days = await lockDays(tx, eventId, rule.from, rule.to);
  const repeats = await withClashes(tx, eventId, all, days);
  const wanted = repeats.filter(({ skipped }) => !skipped);
  requireRoomForCopies(tx, plan, wanted.length, MOST_NEW_SEATS, "input.rule.to");

  const shared = { tenantId, eventId, createdAt: now, updatedAt: now };
  const newDays: Day[] = [];
  const dayOn = (date: string): Day => {
    const day: Day = days.get(date) ?? { ...shared, id: randomUUID(), date, status: "active" };
    if (!days.has(date)) newDays.push(day);
    days.set(date, day);
    return day;
  };
  const sessions = wanted.map(
    (repeat): SessionRow => ({
      ...shared,
      ...timesOf(repeat, input, timezone),
      id: randomUUID(),
      dayId: dayOn(repeat.date).id,
      name: input.name,
      price: input.price,
      currency,
      capacity,
      seatCount: plan.seatCount,
      seatPlanId: plan.id,
      seatPlanAppliedAt: now,
      status: input.status,
      rescheduledAt: null,
    }),
  );
  await tx.insertMany(Days, newDays);
  await tx.insertMany(Sessions, sessions);
  const sessionIds = sessions.map((session) => session.id);
  await tx.ports.auditLog.leavingOut(tx, () => addPlannedSeats(tx, plan, sessionIds));
  return summaryOfRepeats(repeats);
}
