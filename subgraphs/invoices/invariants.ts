import { type Integrity, type Invariant, sql } from "#kernel";

const noGaps: Invariant = {
  rule: "invoices and credit notes are numbered without gaps",
  violations: () => sql`
    select format('the %s series of %s has %s of %s numbers', kind, issuer_id, count(*), max(sequence))
    from invoices.invoices group by issuer_id, kind having count(*) <> max(sequence)`,
};

const addUp: Invariant = {
  rule: "every invoice and credit note agrees with its lines",
  violations: () => sql`
    select format('document %s', id) from invoices.invoices left join (
      select invoice_id, count(*) as line_count, sum(net) as net, sum(gross) as gross from invoices.lines group by invoice_id
    ) as lines on invoice_id = id
    where (invoices.line_count, invoices.net, total) is distinct from (lines.line_count, lines.net, gross)
      or total - invoices.net <> (select coalesce(sum(amount), 0) from jsonb_to_recordset(levies) as levy (amount bigint))`,
};

export const integrity: Integrity = { invariants: [noGaps, addUp] };
