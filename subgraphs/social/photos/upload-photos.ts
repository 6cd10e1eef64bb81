import { createHash, randomUUID } from "node:crypto";
import {
  blobsOf,
  type Context,
  conflict,
  Failure,
  type GivenFile,
  integer,
  invalid,
  invalidField,
  isCommitUnknown,
  issueGrant,
  isUuid,
  later,
  MINUTE,
  once,
  openGrant,
  parseInput,
  sha256,
  sql,
  type Transaction,
  Turns,
  transact,
  UPLOAD_LIMITS,
} from "#kernel";
import { requireParticipant } from "../shared/participants";
import { type CleanImage, cleanImage } from "./clean-image";
import { discardPhotos } from "./erase-photos";
import { loadPhoto, type Photo, Photos } from "./photo.entity";

const GRANT_LIFETIME = 10 * MINUTE;
const INCOMING = "incoming/";

/** Decoding takes far more memory than the file, which waits in the store until its turn. */
const uploads = new Turns({ unit: "photos", atOnce: 2, waitingPerCaller: 2 * UPLOAD_LIMITS.files, waiting: 200 });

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
  return issueGrant(ctx, { action: "write", key: INCOMING + photoId, userId }, grantExpiry(ctx));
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
      return (await tx.lockOrInsert(Photos, { id: photoId }, photo)).blobKey === blobKey;
    });
  } catch (error) {
    // The row may have been saved, and a repeat would then take it for a whole photo.
    kept = isCommitUnknown(error);
    throw error;
  } finally {
    if (!kept) await blobsOf(ctx).delete(blobKey);
  }
}

/** An upload's first photo stands, whatever is sent after it. */
async function takePhoto(ctx: Context, upload: PhotoUpload, file: GivenFile | undefined): Promise<Photo | null> {
  if (file && file.length > UPLOAD_LIMITS.bytes)
    throw new Failure("too_large", "PAYLOAD_TOO_LARGE", `The file is over the limit of ${UPLOAD_LIMITS.bytes} bytes`);
  return uploads.run(upload.userId, async () => {
    const earlier = await loadPhoto(ctx, upload.photoId);
    if (earlier) return earlier;
    if (!file) throw conflict("UPLOAD_MISSING", "No file has been sent on this grant");
    const image = await cleanImage(await file.read(ctx));
    if (typeof image === "string") throw invalidField("photo", image);
    await keepPhoto(ctx, upload, image);
    return loadPhoto(ctx, upload.photoId);
  });
}

/** Throws unless the grant is good. */
export function grantedUpload(ctx: Context, grant: string): PhotoUpload {
  const { key, userId = "" } = openGrant(ctx, grant, "write");
  return { photoId: key.slice(INCOMING.length), userId };
}

export function finishUpload(ctx: Context, grant: string, file?: GivenFile): Promise<Photo | null> {
  return takePhoto(ctx, grantedUpload(ctx, grant), file);
}

/** A repeat with the same key and files gets the same ids, and so makes the same post. */
async function uploadsFor(ctx: Context, files: readonly GivenFile[], key?: string): Promise<PhotoUpload[]> {
  const count = parseInput(integer(1, UPLOAD_LIMITS.files), files.length, "photos");
  if (key === undefined) return requestUploads(ctx, count);
  const parts = [key];
  for (const file of files)
    parts.push(
      createHash("sha256")
        .update(await file.read(ctx))
        .digest("hex"),
    );
  // Stored keys are under this operation's name, so a repeat that spans an upgrade still finds its ids.
  const operation = "requestPhotoUploads";
  const keyed = { key: sha256(parts.join()), operation, tenantId: ctx.actor.tenantId, input: { count } };
  return transact(ctx, (tx) => once(tx, keyed, async () => requestUploads(tx, count)));
}

/** Names the file by its place in the list. */
function aboutPhoto(index: number, error: unknown): unknown {
  if (!(error instanceof Failure) || !["invalid", "too_large"].includes(error.kind)) return error;
  const { message, facts } = invalid([
    { path: ["photos", index], message: error.facts.fields?.[0]?.message ?? error.message },
  ]);
  return new Failure(error.kind, error.code, message, facts);
}

/** Keeps all of the files as photos, or none. */
export async function uploadPhotos(ctx: Context, files: readonly GivenFile[], key?: string): Promise<(Photo | null)[]> {
  const wanted = await uploadsFor(ctx, files, key);
  const photos: (Photo | null)[] = [];
  try {
    for (const upload of wanted) photos.push(await takePhoto(ctx, upload, files[photos.length]));
    return photos;
  } catch (error) {
    await discardPhotos(
      ctx,
      wanted.map(({ photoId }) => photoId),
    );
    throw aboutPhoto(photos.length, error);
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
