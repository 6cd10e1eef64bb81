import { randomUUID } from "node:crypto";
import { sql, type Transaction } from "#kernel";
import { figuresOf } from "./figures";
import { type Invoice, type InvoiceKind, InvoiceLines, Invoices, type NewLine } from "./invoice.entity";

type Worked = "id" | "sequence" | "number" | "lineCount" | "createdAt" | keyof ReturnType<typeof figuresOf>;

/** A document that lacks only its number and its sums. */
export type Draft = Omit<Invoice, Worked> & { readonly lines: readonly NewLine[] };

const PREFIXES: Readonly<Record<InvoiceKind, string>> = { invoice: "INV", credit_note: "CN" };

/** The tenant's own numbers are marked, so that they differ from those of a branch with the same tax number. */
function numberOf({ kind, issuerId, tenantId }: Draft, sequence: number): string {
  return `${issuerId === tenantId ? "S-" : ""}${PREFIXES[kind]}-${String(sequence).padStart(6, "0")}`;
}

/** Until the commit, nobody else issues a document for these sellers. Read their earlier documents only after this. */
export async function lockSeries(tx: Transaction, issuerIds: readonly string[]): Promise<void> {
  await Promise.all([...new Set(issuerIds)].sort().map((id) => tx.lockName(`invoice-series:${id}`)));
}

/** A database sequence would leave a gap at each rollback. */
async function lastSequence(tx: Transaction, { issuerId, kind }: Draft): Promise<number> {
  const row = await tx.row<{ last: number }>(sql`
    select coalesce(max(sequence), 0) as last from invoices.invoices where issuer_id = ${issuerId} and kind = ${kind}`);
  return row?.last ?? 0;
}

/** Numbers the drafts in the order given, and stores them. Their series must be locked. */
export async function record(tx: Transaction, drafts: readonly Draft[]): Promise<Invoice[]> {
  const lastOf = new Map<string, number>();
  const issued: (Invoice & Draft)[] = [];
  for (const draft of drafts) {
    const series = `${draft.issuerId} ${draft.kind}`;
    const sequence = 1 + (lastOf.get(series) ?? (await lastSequence(tx, draft)));
    lastOf.set(series, sequence);
    issued.push({
      ...draft,
      ...figuresOf(draft.lines),
      id: randomUUID(),
      sequence,
      number: numberOf(draft, sequence),
      lineCount: draft.lines.length,
      createdAt: tx.clock.now(),
    });
  }
  await tx.insertMany(Invoices, issued);
  await tx.insertMany(
    InvoiceLines,
    issued.flatMap(({ id, tenantId, lines }) =>
      lines.map((line, position) => ({ ...line, invoiceId: id, position, tenantId })),
    ),
  );
  return issued.map(({ lines: _lines, ...invoice }) => invoice);
}
