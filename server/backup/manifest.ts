import { z } from "zod";

/** The paths inside a backup, which is a gzipped tar file. The last two are also their paths in the data folder. */
export const MANIFEST = "manifest.json";
export const TABLES = "tables";
export const SECRET = "secret.key";
export const UPLOADS = "blobs";

export const Manifest = z.object({
  format: z.literal("foyer-backup/1"),
  release: z.string(),
  takenAt: z.string(),
  migrations: z.array(z.string()),
  /** Of the migrations, by name. The first releases wrote none. */
  checksums: z.record(z.string(), z.string().nullish()).optional(),
  /** Each table's rows are in `tables/INDEX`, in the text format of COPY. */
  tables: z.array(z.object({ name: z.string(), columns: z.array(z.string()), rows: z.number() })),
  sequences: z.array(z.object({ name: z.string(), value: z.string() })),
});
export type Manifest = z.output<typeof Manifest>;
export type Snapshot = Pick<Manifest, "migrations" | "checksums" | "tables" | "sequences">;

export function describeContents({ tables }: Snapshot): string {
  return `${tables.reduce((sum, { rows }) => sum + rows, 0)} rows of ${tables.length} tables`;
}
