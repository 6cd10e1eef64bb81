import { isDeepStrictEqual } from "node:util";
import sql from "sql-template-tag";
import type { Context } from "../context/context";
import type { Transaction } from "../context/transaction";
import type { Contact } from "../database/contact";
import { conflict } from "../values/errors";
import { eraseTraces, eventRedaction } from "./erase-traces";
import { type FoundRecords, findRecords, hasKey, keyOf, type RecordKey, readRecords } from "./find-records";
import type { DataSubject, Erasure, ErasureObstacle, TableOfRecords } from "./personal-data";
import { Redactor } from "./redactor";

const BATCH = 200;
const MOST_OBSTACLES_NAMED = 5;
const LOCK_ORDER = ["first", undefined, "last"];

export async function obstaclesTo(ctx: Context, subject: DataSubject): Promise<ErasureObstacle[]> {
  const found = new Map<string, ErasureObstacle>();
  for (const { obstacles } of ctx.hooks("personalData"))
    for (const obstacle of (await obstacles?.(ctx, subject)) ?? [])
      found.set(`${obstacle.kind} ${obstacle.id}`, obstacle);
  return [...found.values()];
}

async function requireNoObstacle(tx: Transaction, subject: DataSubject): Promise<void> {
  const obstacles = await obstaclesTo(tx, subject);
  if (obstacles.length === 0) return;
  const named = obstacles.slice(0, MOST_OBSTACLES_NAMED).map(({ description }) => description);
  const more = obstacles.length > named.length ? `. There are ${obstacles.length - named.length} more causes` : "";
  throw conflict("ERASURE_REFUSED", `This person cannot be erased yet. ${named.join(". ")}${more}`, {
    obstacles: obstacles.slice(0, 100).map((obstacle) => ({ ...obstacle, kind: obstacle.kind.toUpperCase() })),
  });
}

/** Locks what was found and looks again, until nothing has been added meanwhile. */
async function lockRecords(tx: Transaction, found: FoundRecords): Promise<FoundRecords> {
  // Asked before any lock too, so that a refusal holds up no sale.
  await requireNoObstacle(tx, found.subject);
  const changing = [...found.keys].filter(([{ erased }, keys]) => erased && keys.length > 0);
  changing.sort(([first], [second]) => LOCK_ORDER.indexOf(first.locked) - LOCK_ORDER.indexOf(second.locked));
  for (const [records, keys] of changing) {
    const { table } = records;
    await tx.rows(sql`
      select 1 from ${table.from} where ${hasKey(records, keys)} order by ${table.column(keyOf(records))} for update`);
  }
  const again = await findRecords(tx, found.subject);
  if (again.subject.ids.length > found.subject.ids.length) return lockRecords(tx, again);
  await requireNoObstacle(tx, again.subject);
  return again;
}

async function redactorOf(tx: Transaction, { subject, keys }: FoundRecords): Promise<Redactor> {
  const contacts: Partial<Contact>[] = [{ email: subject.email }];
  for (const [records, own] of keys)
    if (records.contact && own.length > 0)
      for (const row of await readRecords(tx, records, subject, own)) contacts.push(records.contact(row));
  return new Redactor(contacts);
}

/** Tells how many rows that changed. */
async function eraseRows(
  tx: Transaction,
  records: TableOfRecords,
  keys: readonly RecordKey[],
  erasure: Erasure,
): Promise<number> {
  let count = 0;
  for (let start = 0; records.erased && start < keys.length; start += BATCH) {
    const filter = { [keyOf(records)]: { $in: keys.slice(start, start + BATCH) }, tenantId: erasure.tenantId };
    for (const row of await tx.lockAll(records.table, filter)) {
      const changes = records.erased(row, erasure);
      const differing = Object.entries(changes === "removed" ? {} : changes).filter(
        ([column, value]) => value !== undefined && !isDeepStrictEqual(value, row[column]),
      );
      if (changes === "removed") await tx.remove(row);
      else Object.assign(row, Object.fromEntries(differing));
      if (changes === "removed" || differing.length > 0) count++;
    }
    await tx.releaseRows();
  }
  return count;
}

export interface ErasedRecords {
  readonly name: string;
  readonly count: number;
}

/** Erases all that the modules and the kernel hold about a person, or refuses and names the causes. */
export async function eraseRecords(tx: Transaction, start: DataSubject): Promise<ErasedRecords[]> {
  const modules = tx.hooks("personalData");
  // The audit log would otherwise keep every erased value as what it was before.
  tx.ports.auditLog.noteChanges(tx, null);
  let found = await lockRecords(tx, await findRecords(tx, start));
  for (const { beforeErasure } of modules) await beforeErasure?.(tx, found.subject);
  const counts = new Map<string, number>();
  for (;;) {
    const { subject, keys } = found;
    const redactor = await redactorOf(tx, found);
    const declared = [];
    for (const { events } of modules) declared.push(...((await events?.(tx, subject)) ?? []));
    const erasure = { ...subject, at: tx.clock.now(), redactor, events: eventRedaction(subject, redactor, declared) };
    for (const [records, own] of keys)
      counts.set(records.name, (counts.get(records.name) ?? 0) + (await eraseRows(tx, records, own, erasure)));
    await eraseTraces(tx, erasure);
    for (const { afterErasure } of modules) await afterErasure?.(tx, erasure);
    // An order needs no customer, so one can have been placed meanwhile, and have lost its traces to the steps above.
    const again = await findRecords(tx, subject);
    const added = new Set<RecordKey>(again.subject.ids.slice(subject.ids.length));
    const hasMore = [...again.keys].some(([{ contact }, own]) => contact && own.some((key) => added.has(key)));
    if (!hasMore) return [...counts].flatMap(([name, count]) => (count > 0 ? [{ name, count }] : []));
    found = await lockRecords(tx, again);
  }
}
