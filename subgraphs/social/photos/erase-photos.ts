import {
  blobsOf,
  type Context,
  DAY,
  HOUR,
  isUuid,
  type Job,
  later,
  MINUTE,
  type Schedule,
  SECOND,
  type Sql,
  sql,
  type Transaction,
  transact,
} from "#kernel";
import { requireParticipant } from "../shared/participants";

export const erasePhotoFiles: Job<{ keys: readonly string[] }> = {
  name: "erase-photo-files",
  retryDelays: [10 * SECOND, 5 * MINUTE, HOUR, 12 * HOUR],
  async run(ctx, { keys }) {
    for (const key of keys) await blobsOf(ctx).delete(key);
  },
};

/** The photos stop being served at commit, and their files follow. Returns the files' keys. */
export async function erasePhotos(tx: Transaction, which: Sql): Promise<string[]> {
  const erased = await tx.rows<{ key: string }>(
    sql`delete from social.photos where ${which} returning blob_key as key`,
  );
  const keys = erased.map(({ key }) => key);
  if (keys.length > 0) tx.enqueue(erasePhotoFiles, { keys });
  return keys;
}

/** Returns how many there were. Their files are gone before it answers, so a refused post leaves nothing behind. */
export async function discardPhotos(ctx: Context, ids: readonly string[]): Promise<number> {
  const unused = sql`id = any(${ids.filter(isUuid)}::uuid[]) and owner_id = ${requireParticipant(ctx.actor)} and post_id is null`;
  const keys = await transact(ctx, (tx) => erasePhotos(tx, unused));
  await erasePhotoFiles.run(ctx, { keys }, 0);
  return keys.length;
}

export const sweepUnusedPhotos: Schedule = {
  name: "sweep-unused-photos",
  everyMilliseconds: HOUR,
  async run(ctx) {
    await transact(ctx, (tx) => erasePhotos(tx, sql`post_id is null and created_at <= ${later(tx.clock.now(), -DAY)}`));
  },
};
