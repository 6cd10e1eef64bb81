import {
  type Context,
  forEachDue,
  groupBy,
  type RowOf,
  type Schedule,
  SECOND,
  sql,
  type Transaction,
  transact,
} from "#kernel";
import type { Bill } from "../../invoices/port";
import { loadPayment, loadPaymentsOfLine } from "../payments/payment.entity";
import { BillsDue } from "./bills-due";
import { type Billed, findBilled, stagesOf } from "./find-bills";

const BATCH = 200;

interface Due {
  readonly numbers: readonly number[];
  readonly stages: readonly Bill[];
}

/** Every subject's first stage goes in one statement, then the second of those that have one, and so on. */
export async function issueStages(tx: Transaction, subjects: readonly (readonly Bill[])[]): Promise<void> {
  for (let stage = 0; subjects.some((stages) => stage < stages.length); stage++)
    await tx.ports.invoices.issue(
      tx,
      subjects.flatMap((stages) => stages[stage] ?? []),
    );
}

async function wasPaidBeforeUpgrade(ctx: Context, { order, heading }: Billed): Promise<boolean> {
  if (order?.paid === null) return true;
  if (order) return Boolean(order.changedAt) && (await loadPayment(ctx, order.paymentId ?? ""))?.approvedAt === null;
  return (await loadPaymentsOfLine(ctx, heading.subjectId)).some(
    ({ status, approvedAt }) => status === "approved" && !approvedAt,
  );
}

/** What was paid before Foyer invoiced it may have an invoice elsewhere, so it gets one only on request. */
async function stagesDue(ctx: Context, subjectId: string): Promise<Bill[]> {
  const billed = await findBilled(ctx, subjectId);
  if (!billed) return [];
  const isLeft =
    (await wasPaidBeforeUpgrade(ctx, billed)) && (await ctx.ports.invoices.idsOf(ctx, subjectId)).length === 0;
  return isLeft ? [] : stagesOf(billed);
}

async function issueRows(ctx: Context, rows: readonly RowOf<typeof BillsDue>[]): Promise<void> {
  const due = await Promise.all(
    [...groupBy(rows, ({ subjectId }) => subjectId)].map(
      async ([subjectId, own]): Promise<Due> => ({
        numbers: own.map(({ number }) => number),
        stages: await stagesDue(ctx, subjectId),
      }),
    ),
  );
  // A tenant at a time, so that no series waits for another's.
  for (const own of groupBy(due, ({ stages }) => stages[0]?.tenantId ?? "").values())
    await transact(ctx, (tx) => {
      tx.write(
        sql`delete from commerce.bills_due where number = any(${own.flatMap(({ numbers }) => numbers)}::bigint[])`,
      );
      return issueStages(
        tx,
        own.map(({ stages }) => stages),
      );
    });
}

/** For sales that cannot wait for the schedule. */
export async function issueBillsOf(tx: Transaction, subjectIds: readonly string[]): Promise<void> {
  const rows = await tx.rows<RowOf<typeof BillsDue>>(sql`
    select ${BillsDue.columns} from commerce.bills_due where subject_id = any(${subjectIds}::uuid[]) order by number`);
  await issueRows(tx, rows);
}

/** Invoices many sales at once, which costs far less than a job for each. */
export const issueBills: Schedule = {
  name: "issue-invoices",
  everyMilliseconds: 10 * SECOND,
  async run(ctx) {
    for (let after = 0; ; ) {
      const rows = await ctx.find(BillsDue, { number: { $gt: after } }, { orderBy: { number: "asc" }, limit: BATCH });
      // If one of them fails, it must not hold up the others.
      await issueRows(ctx.as(ctx.actor), rows).catch(() =>
        forEachDue(ctx, rows, (fresh, row) => issueRows(fresh, [row])),
      );
      if (rows.length < BATCH) return;
      after = Number(rows.at(-1)?.number);
    }
  },
};
