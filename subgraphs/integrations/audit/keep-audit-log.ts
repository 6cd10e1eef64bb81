import { type AuditedMutation, type AuditLog, DAY, deleteInBatches, HOUR, later, type Schedule, sql } from "#kernel";
import { AuditEntries } from "./audit-entry.entity";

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
  async record(ctx, entry) {
    const { actor, request } = ctx;
    const { method = null, path = null } = request.http ?? {};
    const bodyHash = request.http?.bodyHash() ?? null;
    // A platform admin can name a tenant that does not exist, which leaves them no role.
    const tenantId = actor.role === null ? null : actor.tenantId;
    await ctx.rows(sql`
      insert into integrations.audit_entries (id, tenant_id, request_id, token_id, user_id, operation, method, path,
        body_hash, error_code, response_status, financial, created_at)
      values (${entry.id}, ${tenantId}, ${request.id}, ${actor.credential?.id}, ${actor.userId}, ${entry.operation}, ${method},
        ${path}, ${bodyHash}, ${entry.errorCode}, ${entry.responseStatus}, ${isFinancial(entry)}, ${ctx.clock.now()})`);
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
