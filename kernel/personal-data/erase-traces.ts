// The kernel's own copies of a person's details: events, jobs and the stored results of requests.
import { isDeepStrictEqual } from "node:util";
import sql, { join } from "sql-template-tag";
import { eraseResults } from "../context/idempotency";
import type { Transaction } from "../context/transaction";
import { withAsciiDomain } from "../values/mailbox";
import type { DataSubject, Erasure, EventRedaction, PersonalEvents } from "./personal-data";
import type { Redactor } from "./redactor";

const BATCH = 500;
const UUIDS = /[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}/g;

/** A test of whether a text holds any of the ids. */
export function namingAnyOf(ids: readonly string[]): (text: string) => boolean {
  const known = new Set(ids);
  return (text) => (text.match(UUIDS) ?? []).some((id) => known.has(id));
}

/** Only a whole value counts, since one address can be the end of another. */
function hasAddress(json: string, email: string | null): boolean {
  const spellings = email === null ? [] : [email, withAsciiDomain(email)];
  return spellings.some((address) => json.toLowerCase().includes(JSON.stringify(address)));
}

/** A name alone never marks an event as theirs, because a namesake's must stay as it is. */
export function eventRedaction(
  { ids, email }: DataSubject,
  redactor: Redactor,
  declared: readonly PersonalEvents[],
): EventRedaction {
  const hasId = namingAnyOf(ids);
  const kinds = declared
    .filter(({ values }) => values.length > 0)
    .map((own) => ({ ...own, names: own.topics.map(({ name }) => name), texts: own.values.map(String) }));
  return {
    mayApply: (topic, payload) =>
      join(
        [
          sql`(${payload})::text ilike any(${redactor.likePatterns}::text[])`,
          ...kinds.map(
            ({ names, path, texts }) =>
              sql`${topic} = any(${names}::text[]) and (${payload}) #>> ${path}::text[] = any(${texts}::text[])`,
          ),
        ],
        " or ",
        "(",
        ")",
      ),
    redact(topic, payload) {
      const valueAt = (path: readonly string[]): string => String(path.reduce((at, key) => Object(at)[key], payload));
      const own = kinds.filter(({ names, path, texts }) => names.includes(topic) && texts.includes(valueAt(path)));
      const json = JSON.stringify(payload);
      if (own.length === 0 && !hasId(json) && !hasAddress(json, email)) return payload;
      const changes = own.map(({ erased }) => erased(payload as never, redactor));
      return redactor.json(own.length > 0 ? Object.assign({}, payload, ...changes) : payload);
    },
  };
}

/** The events stay, so that no reader's position or feed has a gap. */
async function redactOutbox(tx: Transaction, { tenantId, events }: Erasure): Promise<void> {
  for (let after = 0; ; ) {
    const rows = await tx.rows<{ id: number; topic: string; payload: unknown }>(sql`
      select id, topic, payload from kernel.outbox
      where tenant_id = ${tenantId} and id > ${after} and ${events.mayApply(sql`topic`, sql`payload`)} order by id limit ${BATCH}`);
    const changed = rows
      .map(({ id, topic, payload }) => ({ id, payload: events.redact(topic, payload) }))
      .filter(({ payload }, index) => !isDeepStrictEqual(payload, rows[index]?.payload));
    tx.write(sql`
      update kernel.outbox set payload = given.payload
      from json_to_recordset(${JSON.stringify(changed)}) as given (id bigint, payload jsonb) where outbox.id = given.id`);
    if (rows.length < BATCH) return;
    after = Number(rows.at(-1)?.id);
  }
}

/** A job has no tenant, so an address is not enough: the same person may be another tenant's customer too. */
async function redactJobs(tx: Transaction, { tenantId, ids, email, redactor }: Erasure): Promise<void> {
  const hasId = namingAnyOf(ids);
  const jobs = await tx.rows<{ id: string; payload: unknown; lastError: string | null }>(sql`
    select id, payload, last_error as "lastError" from kernel.outbox_jobs
    where concat(payload, last_error) ilike any(${redactor.likePatterns}::text[]) order by id for update`);
  const changed = jobs.flatMap(({ id, payload, lastError }) => {
    const json = JSON.stringify(payload);
    const isTheirs = hasId(json) || (json.includes(tenantId) && hasAddress(json, email));
    return isTheirs ? [{ id, payload: redactor.json(payload), error: redactor.strayText(lastError) }] : [];
  });
  tx.write(sql`
    update kernel.outbox_jobs set payload = given.payload, last_error = given.error
    from json_to_recordset(${JSON.stringify(changed)}) as given (id uuid, payload jsonb, error text) where outbox_jobs.id = given.id`);
}

/** Some requests are filed under no tenant. An address there may be from another tenant's sale, so only ids count. */
async function eraseStoredResults(tx: Transaction, { tenantId, ids, email }: Erasure): Promise<void> {
  const hasId = namingAnyOf(ids);
  const among = sql`(tenant_id = ${tenantId} or tenant_id is null)`;
  const isTheirs = (json: string, filedUnder: string | null): boolean =>
    hasId(json) || ((filedUnder !== null || json.includes(tenantId)) && hasAddress(json, email));
  for (let after: string | null = ""; after !== null; ) after = await eraseResults(tx, among, isTheirs, after);
}

export async function eraseTraces(tx: Transaction, erasure: Erasure): Promise<void> {
  await eraseStoredResults(tx, erasure);
  await redactOutbox(tx, erasure);
  await redactJobs(tx, erasure);
}
