import {
  type AuditedMutation,
  type AuditLog,
  DAY,
  deleteInBatches,
  empty,
  HOUR,
  later,
  type Schedule,
  sql,
  Transaction,
} from "#kernel";
import { AuditEntries } from "./audit-entry.entity";
import { describeCaller } from "./describe-caller";

const KEPT = 90 * DAY;
const KEPT_IF_FINANCIAL = 3653 * DAY;

/** By its scope, or else by its name, because a buyer's operations need no scope. In doubt, an entry is kept. */
function isFinancial({ operation, access }: AuditedMutation): boolean {
  return (
    /\b(accounting|folios|payments|pos|refunds|reservations)\./.test(access) ||
    /pay|refund|order|checkout|return/i.test(operation)
  );
}

export const auditLog: AuditLog = {
  noteChanges(tx, entry) {
    // Read by the triggers of watch-tables.ts. Both settings end with the transaction.
    const tenant = tx.actor.platformAdmin ? "*" : (entry?.tenantId ?? "");
    tx.write(sql`
      select set_config('foyer.audit_entry', ${entry?.id ?? ""}, true), set_config('foyer.audit_tenant', ${tenant}, true)`);
  },

  async leavingOut(tx, work) {
    const logged = await tx.row<{ id: string | null }>(sql`select current_setting('foyer.audit_entry', true) as id`);
    tx.write(sql`select set_config('foyer.audit_entry', '', true)`);
    await work();
    tx.write(sql`select set_config('foyer.audit_entry', ${logged?.id ?? ""}, true)`);
  },

  async record(ctx, entry) {
    const { actor, request } = ctx;
    const { method = null, path = null } = request.http ?? {};
    const bodyHash = request.http?.bodyHash() ?? null;
    // As SQL, because every mutation writes one: it finds its caller's names itself, and so travels with the commit.
    const statement = sql`
      insert into integrations.audit_entries (id, tenant_id, request_id, token_id, user_id, operation, method, path,
        body_hash, error_code, response_status, financial, created_at, user_email, token_kind, token_name)
      select ${entry.id}, ${entry.tenantId}, ${request.id}, ${actor.credential?.id}, ${actor.userId}, ${entry.operation},
        ${method}, ${path}, ${bodyHash}, ${entry.errorCode}, ${entry.responseStatus}, ${isFinancial(entry)}, ${ctx.clock.now()},
        user_email, token_kind, token_name
      from (${describeCaller(actor, entry.tenantId)}) as caller
      ${entry.onlyWithChanges ? sql`where exists (select from integrations.audit_changes where entry_id = ${entry.id})` : empty}
      on conflict (id) do update
      set error_code = excluded.error_code, response_status = excluded.response_status, created_at = excluded.created_at`;
    if (ctx instanceof Transaction) ctx.write(statement);
    else await ctx.rows(statement);
  },

  async setResponseStatus(ctx, ids, status) {
    await ctx.rows(
      sql`update integrations.audit_entries set response_status = ${status} where id = any(${ids}::uuid[])`,
    );
  },
};

export const pruneAuditLog: Schedule = {
  name: "prune-audit-log",
  everyMilliseconds: HOUR,
  async run(ctx) {
    const now = ctx.clock.now();
    await deleteInBatches(ctx, AuditEntries.from, sql`not financial and created_at < ${later(now, -KEPT)}`);
    await deleteInBatches(ctx, AuditEntries.from, sql`financial and created_at < ${later(now, -KEPT_IF_FINANCIAL)}`);
  },
};
