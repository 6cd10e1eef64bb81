import { randomUUID } from "node:crypto";
import type { z } from "zod";
import type { ScheduleAction, Scheduled, Sql, Stock, Transaction } from "#kernel";
import { actsFor, defineInput, id, isUuid, notFound, optional, prose, sql } from "#kernel";
import type { Schedules } from "../port";
import { scheduleOf } from "./follow-up";
import { followUpScheduleChange } from "./follow-up-job";
import type { ScheduleChange } from "./schedule-change.entity";
import { announceSchedule, ScheduleChanges, scheduleChanged } from "./schedule-change.entity";

export const CallOffInput = defineInput("CallOffInput", "Something that will not take place.", {
  id: id.describe(
    "A session, an event's day, a whole event, a departure, or an appointment with all others in its group.",
  ),
  message: optional(prose(1000)).describe("Words for its buyers, which their e-mail carries."),
});
export type CallOffInput = z.output<typeof CallOffInput>;

interface Beginning {
  readonly stock: Stock;
  readonly scheduled: Scheduled;
  readonly action: ScheduleAction;
  readonly refunds: boolean;
  readonly message?: string;
}

/** Lists the sales in the database, so that their number costs this process nothing. */
async function listSales(tx: Transaction, changeId: string, bookings: Sql): Promise<number> {
  const listed = await tx.row<{ total: number }>(sql`
    with listed as (
      insert into commerce.affected_sales (schedule_change_id, sale_id, booking_ids)
      select ${changeId}, coalesce(line.order_id, line.id), jsonb_agg(booked.id)
      from (${bookings}) as booked, lateral (
        (select id, order_id from commerce.order_lines where booking_id = booked.id limit 1) union all
        (select id, order_id from commerce.order_lines where id = booked.id limit 1)) as line
      group by 2 returning 1)
    select count(*) as total from listed`);
  return listed?.total ?? 0;
}

async function begin(
  tx: Transaction,
  { stock, scheduled, action, refunds, message }: Beginning,
): Promise<ScheduleChange> {
  const { id: subjectId, tenantId, name } = scheduled;
  const now = tx.clock.now();
  const change = await tx.insert(ScheduleChanges, {
    ...{ id: randomUUID(), tenantId, kind: stock.kind, subjectId, name, action, refunds, message: message || null },
    ...{ notifies: tx.request.quietFor !== tenantId, total: 0, done: 0, failed: 0, finishedAt: null, createdAt: now },
  });
  change.total = await listSales(tx, change.id, scheduleOf(stock).bookings(subjectId));
  if (change.total === 0) change.finishedAt = now;
  else tx.enqueue(followUpScheduleChange, { id: change.id });
  announceSchedule(tx, scheduleChanged, change);
  return change;
}

export const schedules: Schedules = {
  async changed(tx, kind, id, action, { refunds = false } = {}) {
    const stock = tx.ports.stock.require(kind);
    const scheduled = await scheduleOf(stock).find(tx, id);
    if (scheduled) await begin(tx, { stock, scheduled, action, refunds });
  },
};

/** Calling something off again takes up whoever could not be refunded the first time. */
export async function callOff(tx: Transaction, { id, message }: CallOffInput): Promise<ScheduleChange> {
  for (const stock of isUuid(id) ? tx.ports.stock.all : []) {
    const scheduled = await stock.schedule?.find(tx, id);
    if (!scheduled || !actsFor(tx.actor, scheduled.tenantId)) continue;
    await scheduleOf(stock).callOff(tx, scheduled.id);
    const underWay = await tx.findOne(ScheduleChanges, { subjectId: scheduled.id, refunds: true, finishedAt: null });
    return underWay ?? begin(tx, { stock, scheduled, action: "called_off", refunds: true, message });
  }
  throw notFound("Session, day, event, departure or appointment");
}
