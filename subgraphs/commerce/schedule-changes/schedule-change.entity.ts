import type { Loader, RowOf, ScheduleAction, Topic, Transaction } from "#kernel";
import { column, defineEnum, defineTable, defineTopic, loaderById } from "#kernel";
import type {} from "../port";

export const ScheduleActionEnum = defineEnum<ScheduleAction>(
  "ScheduleAction",
  "What a seller did to something on its timetable.",
  {
    moved: "It starts at another time.",
    called_off: "It does not take place.",
    reinstated: "It had been called off, and goes ahead after all.",
  },
);

/** A seller's move or call-off, and how far the job that follows it up has got. */
export const ScheduleChanges = defineTable("commerce.schedule_changes", {
  id: column.uuid(),
  tenantId: column.uuid(),
  kind: column.text(),
  /** What was moved or called off. */
  subjectId: column.uuid(),
  name: column.text(),
  action: column.text().$type<ScheduleAction>(),
  refunds: column.boolean(),
  notifies: column.boolean(),
  message: column.text().nullable(),
  /** These three count sales: orders, and bookings that have none. */
  total: column.integer(),
  done: column.integer(),
  failed: column.integer(),
  finishedAt: column.datetime().nullable(),
  createdAt: column.datetime(),
});
export type ScheduleChange = RowOf<typeof ScheduleChanges>;

export const loadScheduleChange: Loader<ScheduleChange | null> = loaderById(ScheduleChanges);

/** The sales that are still to be dealt with. Each row goes in the transaction that deals with it, so that happens once. */
export const AffectedSales = defineTable("commerce.affected_sales", {
  scheduleChangeId: column.uuid().primary(),
  /** An order's id, or that of a line which has none. */
  saleId: column.uuid().primary(),
  bookingIds: column.json<readonly string[]>(),
});
export type AffectedSale = RowOf<typeof AffectedSales>;

type Told = Pick<ScheduleChange, "id" | "kind" | "subjectId" | "name" | "action" | "refunds" | "total" | "failed">;

const AUDIENCE = { role: "admin", scope: "orders.read" } as const;

export const scheduleChanged: Topic<Told> = defineTopic("schedule.changed", {
  ...AUDIENCE,
  tell: ({ name, action }) => ({ summary: `${name}: ${action.replace("_", " ")}` }),
});

export const scheduleChangeFinished: Topic<Told> = defineTopic("schedule.change_finished", {
  ...AUDIENCE,
  tell: ({ name, refunds, total, failed }) => ({
    summary: `${name}: ${total - failed} of ${total} buyers ${refunds ? "refunded" : "told"}`,
  }),
});

export function announceSchedule(tx: Transaction, topic: Topic<Told>, change: ScheduleChange): void {
  const { id, tenantId, kind, subjectId, name, action, refunds, total, failed } = change;
  tx.publish(topic, tenantId, { id, kind, subjectId, name, action, refunds, total, failed });
}
