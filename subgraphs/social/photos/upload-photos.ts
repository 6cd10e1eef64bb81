import { randomUUID } from "node:crypto";
import {
  blobsOf,
  type Context,
  conflict,
  invalidField,
  issueGrant,
  isUuid,
  later,
  MINUTE,
  openGrant,
  PHOTO_LIMITS,
  sql,
  type Transaction,
  Turns,
  transact,
} from "#kernel";
import { requireParticipant } from "../shared/participants";
import { type CleanImage, cleanImage } from "./clean-image";
import { loadPhoto, type Photo, Photos } from "./photo.entity";

const GRANT_LIFETIME = 10 * MINUTE;
const INCOMING = "incoming/";

/** Decoding takes far more memory than the file, which waits in the store until its turn. */
const uploads = new Turns({ unit: "photos", atOnce: 2, waitingPerCaller: 2 * PHOTO_LIMITS.perPost, waiting: 200 });

/** Nothing is stored for an upload until its file arrives. */
export interface PhotoUpload {
  readonly photoId: string;
  readonly userId: string;
}

export function requestUploads(ctx: Context, count: number): PhotoUpload[] {
  return Array.from({ length: count }, () => ({ photoId: randomUUID(), userId: requireParticipant(ctx.actor) }));
}

export function grantExpiry(ctx: Context): Date {
  return later(ctx.startedAt, GRANT_LIFETIME);
}

export function uploadGrant({ photoId, userId }: PhotoUpload, ctx: Context): string {
  return issueGrant(
    ctx,
    { action: "write", key: INCOMING + photoId, mostBytes: PHOTO_LIMITS.bytes, userId },
    grantExpiry(ctx),
  );
}

async function keepPhoto(
  ctx: Context,
  { photoId, userId }: PhotoUpload,
  { bytes, ...image }: CleanImage,
): Promise<void> {
  // A key of its own, so that the loser of two uploads on one grant overwrites nothing.
  const blobKey = `photos/${randomUUID()}`;
  const photo = {
    ...image,
    id: photoId,
    ownerId: userId,
    postId: null,
    position: null,
    blobKey,
    createdAt: ctx.clock.now(),
  };
  await blobsOf(ctx).put(blobKey, bytes);
  let kept = false;
  try {
    kept = await transact(ctx, async (tx) => {
      await tx.ports.people.keep(tx, userId);
      return (await tx.insertUnlessTaken(Photos, [photo])).length === 0;
    });
  } finally {
    if (!kept) await blobsOf(ctx).delete(blobKey);
  }
}

async function judgeUpload(ctx: Context, upload: PhotoUpload): Promise<Photo | null> {
  // The file first: if an overlapping repeat has erased it, that repeat's photo is already there to be found.
  const given = await blobsOf(ctx).get(INCOMING + upload.photoId);
  const earlier = await loadPhoto(ctx, upload.photoId);
  if (earlier) return earlier;
  if (!given) throw conflict("UPLOAD_MISSING", "No file has been sent on this grant");
  const image = await cleanImage(given);
  if (typeof image === "string") throw invalidField("photo", image);
  await keepPhoto(ctx, upload, image);
  return loadPhoto(ctx, upload.photoId);
}

/** Judges the file that was written on a grant. The original is erased whatever the verdict, and a grant's first photo stands. */
export async function finishUpload(ctx: Context, grant: string): Promise<Photo | null> {
  const { key, userId = "" } = openGrant(ctx, grant, "write");
  try {
    return await uploads.run(userId, () => judgeUpload(ctx, { photoId: key.slice(INCOMING.length), userId }));
  } finally {
    await blobsOf(ctx).delete(key);
  }
}

/** Gives a post the caller's own photos that no post has yet, in the order given. */
export async function attachPhotos(tx: Transaction, postId: string, photoIds: readonly string[]): Promise<void> {
  const ids = photoIds.filter(isUuid);
  const attached = await tx.rows<{ id: string }>(sql`
    update social.photos set post_id = ${postId}, position = array_position(${ids}::uuid[], id)
    where id = any(${ids}::uuid[]) and owner_id = ${requireParticipant(tx.actor)} and post_id is null returning id`);
  const stray = photoIds.findIndex(
    (id, index) => photoIds.indexOf(id) < index || !attached.some((photo) => photo.id === id),
  );
  if (stray >= 0) throw invalidField(`input.photoIds.${stray}`, "must be a photo that you uploaded and have not used");
}
