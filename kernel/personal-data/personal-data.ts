// How a module takes part when a person's data is exported or erased.
import type { Sql } from "sql-template-tag";
import type { Context } from "../context/context";
import type { Transaction } from "../context/transaction";
import type { Contact } from "../database/contact";
import type { Table } from "../database/table";
import type { Topic } from "../outbox/topic";
import type { Redactor } from "./redactor";

/** The person whose data is wanted, in one tenant. */
export interface DataSubject {
  readonly tenantId: string;
  /** Null for a customer who has no address. */
  readonly email: string | null;
  /** The user who has proved to own that address. */
  readonly userId: string | null;
  /** Of their customer records, and of every other record of theirs that any module has found. */
  readonly ids: readonly string[];
  /**
   * Their full names that no other customer has, for text that is tied to them by nothing else. Anyone can buy under
   * any name, so it is empty unless staff are erasing.
   */
  readonly uniqueNames: readonly string[];
}

export interface Erasure extends DataSubject {
  readonly at: Date;
  /** Knows the names, addresses and phone numbers that their records had. */
  readonly redactor: Redactor;
  /** For a module that keeps copies of events. */
  readonly events: EventRedaction;
}

export interface EventRedaction {
  /** True of every event that `redact` could change, and of some others. `payload` must be a jsonb. */
  mayApply(topic: Sql, payload: Sql): Sql;
  redact(topic: string, payload: unknown): unknown;
}

/** One table's rows about a person. */
export interface PersonalRecords<Row = never> {
  /** Its section of the export. No other module may use it. */
  readonly name: string;
  /** Which of the tenant's rows are theirs. It is asked again until no module finds more, so it can follow any ids. */
  where(subject: DataSubject): Sql;
  /** What a row says of who they are. Erasure looks for it in free text. */
  contact?(row: Row): Partial<Contact>;
  /** What the export shows in place of these columns. Undefined leaves one out, as its name does a secret. */
  shown?(row: Row): { readonly [Column in keyof Row]?: unknown };
  /** The changes that leave a row saying nothing of them. Without it the rows stay as they are. It must be safe to repeat. */
  erased?(row: Row, erasure: Erasure): Partial<Row> | "removed";
  /** For rows that other transactions lock before, or after, all the rest. */
  readonly locked?: "first" | "last";
  /** The column to fetch rows by, if it is not the first of the primary key. */
  readonly key?: keyof Row & string;
}

export type TableOfRecords = PersonalRecords<Record<string, unknown>> & {
  readonly table: Table<Record<string, unknown>, never>;
};

export function personalRecords<Row extends { readonly tenantId: string | null }>(
  table: Table<Row, never>,
  records: PersonalRecords<NoInfer<Row>>,
): TableOfRecords {
  return { ...records, table } as never;
}

export type ObstacleKind =
  "live_booking" | "unpaid_order" | "payment_under_way" | "balance_due" | "refund_due" | "open_dispute";

/** Why a person cannot be erased yet. */
export interface ErasureObstacle {
  readonly kind: ObstacleKind;
  /** Of the booking, order or other record. Of several obstacles with one kind and id, the last is reported. */
  readonly id: string;
  /** A sentence with no full stop, which names a reference and no person. */
  readonly description: string;
}

/** Events about a person that have neither one of their ids nor their address, or that say more than a contact. */
export interface PersonalEvents {
  readonly topics: readonly Topic<unknown>[];
  /** They are those whose payload has one of `values` at this path. */
  readonly path: readonly string[];
  readonly values: readonly (string | number)[];
  /** The fields to replace. */
  erased(payload: never, redactor: Redactor): object;
}

export interface PersonalData {
  readonly records: readonly TableOfRecords[];
  /** Asked again once every record that erasure changes is locked. */
  obstacles?(ctx: Context, subject: DataSubject): Promise<readonly ErasureObstacle[]>;
  events?(ctx: Context, subject: DataSubject): Promise<readonly PersonalEvents[]>;
  /** Runs once erasure is certain, while every record still has its details. */
  beforeErasure?(tx: Transaction, subject: DataSubject): Promise<void>;
  /** For what `records` cannot say. Runs after they are all erased. */
  afterErasure?(tx: Transaction, erasure: Erasure): Promise<void>;
}

declare module "../context/ports" {
  interface Hooks {
    readonly personalData: PersonalData;
  }
}
