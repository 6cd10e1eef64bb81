import { column, defineTable } from "#kernel";

/** The nonces of signed requests, kept so that none is replayed. */
export const IngestNonces = defineTable("catalog.ingest_nonces", {
  id: column.uuid(),
  tenantId: column.uuid(),
  digest: column.text(),
  expiresAt: column.datetime(),
});
