import { isSecretColumn } from "../access/audited-tables";
import type { Context } from "../context/context";
import { snakeCase } from "../database/table";
import { findRecords, type RecordKey, readRecords } from "./find-records";
import type { DataSubject, TableOfRecords } from "./personal-data";

const KEYS_PER_PART = 2000;

/** The last row that a part of an export held. */
export interface ExportPosition {
  readonly section: string;
  readonly key: RecordKey;
}

function shownOf(records: TableOfRecords, row: Record<string, unknown>): string {
  const open = Object.entries(row).filter(([column]) => column !== "tenantId" && !isSecretColumn(snakeCase(column)));
  return JSON.stringify({ ...Object.fromEntries(open), ...records.shown?.(row) });
}

/** The members of a JSON object with a list for each kind of record, or as many as fit in one part. */
export async function exportRecords(
  ctx: Context,
  start: DataSubject,
  after?: ExportPosition,
): Promise<{ text: string; next?: ExportPosition }> {
  const { subject, keys } = await findRecords(ctx, start);
  const sections = [...keys];
  const first = after ? sections.findIndex(([{ name }]) => name === after.section) : 0;
  let [text, room] = ["", KEYS_PER_PART];
  for (const [index, [records, all]] of [...sections.entries()].slice(first)) {
    const isResumed = records.name === after?.section;
    const left = isResumed ? all.filter((key) => key > after.key) : all;
    const taken = left.slice(0, Math.max(1, room));
    const rows = taken.length > 0 ? await readRecords(ctx, records, subject, taken) : [];
    if (!isResumed) text += `${index > 0 ? "," : ""}\n${JSON.stringify(records.name)}: [`;
    text += rows.map((row, place) => `${isResumed || place > 0 ? "," : ""}\n  ${shownOf(records, row)}`).join("");
    room -= taken.length;
    if (rows.length > 0 && taken.length < left.length)
      return { text, next: { section: records.name, key: taken.at(-1) as RecordKey } };
    text += "]";
  }
  return { text };
}
